{% extends "command" %}
{% block command %}
    <update>
      <domain:update xmlns:domain="urn:ietf:params:xml:ns:domain-1.0">
        <domain:name>{{ name }}</domain:name>
  {% if servers is defined %}
        <domain:{{ action }}>
    {% include "rst/domain/ns" %}
        </domain:{{ action }}>
  {% endif %}
  {% if registrant is defined %}
        <domain:chg><domain:registrant>{{ registrant }}</domain:registrant></domain:chg>
  {% endif %}
      </domain:update>
    </update>
{% endblock %}
{% block extension %}
  {% if dnssec is defined %}
      <secDNS:update xmlns:secDNS="urn:ietf:params:xml:ns:secDNS-1.1">
        <secDNS:{{ action }}>
    {% include "rst/domain/dnssec" %}
        </secDNS:{{ action }}>
      </secDNS:update>
  {% endif %}
{% endblock %}
