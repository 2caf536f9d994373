#!/usr/bin/perl
# Sends claims checks to a registry on loopback with Net::EPP. Given a schema, it parses and
# validates each response and reads its result code; without one, it only reads the bytes.
use strict;
use warnings;
use Net::EPP::Client;
use XML::LibXML;

my ($port, $registrar, $count, $schema_file) = @ARGV;
my $URN    = 'urn:ietf:params:xml:ns';
my $schema = $schema_file && XML::LibXML::Schema->new(location => $schema_file);
my $parser = XML::LibXML->new;
my $epp    = Net::EPP::Client->new(host => '127.0.0.1', port => $port);
$epp->connect;

sub command {
    my ($body, $id) = @_;
    my $xml = qq{<?xml version="1.0" encoding="UTF-8"?><epp xmlns="$URN:epp-1.0">}
        . qq{<command>$body<clTRID>script-$$-$id</clTRID></command></epp>};
    # The client's own methods would parse the command too, and look for a file of that name.
    Net::EPP::Protocol->send_frame($epp->{connection}, $xml);
    my $response = Net::EPP::Protocol->get_frame($epp->{connection});
    return unless $schema;
    my $document = $parser->parse_string($response);
    $schema->validate($document);
    my ($result) = $document->getElementsByTagNameNS("$URN:epp-1.0", 'result');
    die "command $id failed\n" if $result->getAttribute('code') >= 2000;
}

command(
    "<login><clID>$registrar</clID><pw>$ENV{EPP_PASSWORD}</pw>"
        . '<options><version>1.0</version><lang>en</lang></options>'
        . "<svcs><objURI>$URN:domain-1.0</objURI>"
        . "<svcExtension><extURI>$URN:launch-1.0</extURI></svcExtension></svcs></login>",
    'login'
);
for my $number (1 .. $count) {
    command(
        qq{<check><domain:check xmlns:domain="$URN:domain-1.0">}
            . "<domain:name>name$number.claims.example</domain:name></domain:check></check>"
            . qq{<extension><launch:check xmlns:launch="$URN:launch-1.0" type="claims">}
            . '<launch:phase>claims</launch:phase></launch:check></extension>',
        $number
    );
}
command('<logout/>', 'logout');
