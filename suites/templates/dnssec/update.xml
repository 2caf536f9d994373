{# `dnssec` may hold the records to `add` and to `remove`, the value of `all`, and a `signature_life`. #}
      <secDNS:update xmlns:secDNS="urn:ietf:params:xml:ns:secDNS-1.1">
{% if dnssec.all is defined %}
        <secDNS:rem><secDNS:all>{{ dnssec.all }}</secDNS:all></secDNS:rem>
{% endif %}
{% for part, records in [["rem", dnssec.remove | default([])], ["add", dnssec.add | default([])]] if records %}
        <secDNS:{{ part }}>{% include "dnssec/records" %}</secDNS:{{ part }}>
{% endfor %}
{% if dnssec.signature_life is defined %}
        <secDNS:chg><secDNS:maxSigLife>{{ dnssec.signature_life }}</secDNS:maxSigLife></secDNS:chg>
{% endif %}
      </secDNS:update>
