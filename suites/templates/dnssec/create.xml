{# A create with the DNSSEC data in `records`, if there is any. #}
{% extends "launch/create" %}
{% block extension %}
{{ super() }}
{% if records %}
      <secDNS:create xmlns:secDNS="urn:ietf:params:xml:ns:secDNS-1.1">{% include "dnssec/records" %}</secDNS:create>
{% endif %}
{% endblock %}
