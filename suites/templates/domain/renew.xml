{% extends "command" %}
{% block command %}
  {% set current = expiry %}
    <renew>
      <domain:renew xmlns:domain="urn:ietf:params:xml:ns:domain-1.0">
        <domain:name>{{ name }}</domain:name>
        <domain:curExpDate>{{ current[:10] }}</domain:curExpDate>
        <domain:period unit="y">{{ years | default(zone.minimum_years or 1) }}</domain:period>
      </domain:renew>
    </renew>
{% endblock %}
