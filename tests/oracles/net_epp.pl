#!/usr/bin/perl
# Logs in to the reference registry with Net::EPP, checks two labels for claims, and applies for
# a landrush name. Prints one line for each answer.
use strict;
use warnings;
use Net::EPP::Frame;
use Net::EPP::Simple;

my ($port, $dir, $registrar, $listed_label) = @ARGV;
my $LAUNCH = 'urn:ietf:params:xml:ns:launch-1.0';

my $epp = Net::EPP::Simple->new(
    host        => 'localhost',
    port        => $port,
    user        => $registrar,
    pass        => $ENV{EPP_PASSWORD},
    key         => "$dir/$registrar.key",
    cert        => "$dir/$registrar.pem",
    verify      => 1,
    ca_file     => "$dir/ca.pem",
    timeout     => 60,
    load_config => 0,
    reconnect   => 0,
) or die "no session: $Net::EPP::Simple::Error\n";

sub send_with_launch {
    my ($frame, $command, $type, $phase) = @_;
    my $launch = $frame->createElementNS($LAUNCH, "l:$command");
    $launch->setAttribute(type => $type);
    $launch->addNewChild($LAUNCH, 'l:phase')->appendText($phase);
    my $extension = $frame->createElement('extension');
    $extension->appendChild($launch);
    $frame->command->insertBefore($extension, $frame->clTRID);
    my $response = $epp->request($frame) or die "no answer: $Net::EPP::Simple::Error\n";
    print "$command ", $response->code, "\n";
    return $response;
}

my $check = Net::EPP::Frame::Command::Check::Domain->new;
$check->addDomain("$_.claims.example") for $listed_label, 'unlisted';
my $claims = send_with_launch($check, 'check', 'claims', 'claims');
print 'exists ', $_->getAttribute('exists'), "\n" for $claims->getElementsByTagNameNS($LAUNCH, 'name');
print 'key ', $_->textContent, "\n" for $claims->getElementsByTagNameNS($LAUNCH, 'claimKey');

my $create = Net::EPP::Frame::Command::Create::Domain->new;
$create->setDomain('wanted.landrush.example');
$create->setPeriod(1);
$create->setAuthInfo('Transfer-1');
my $created = send_with_launch($create, 'create', 'application', 'landrush');
print 'application ', $_->textContent, "\n" for $created->getElementsByTagNameNS($LAUNCH, 'applicationID');

$epp->logout or die "no logout: $Net::EPP::Simple::Error\n";
