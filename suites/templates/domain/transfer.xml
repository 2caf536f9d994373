{% extends "command" %}
{% block command %}
    <transfer op="{{ op }}">
      <domain:transfer xmlns:domain="urn:ietf:params:xml:ns:domain-1.0">
        <domain:name>{{ name }}</domain:name>
  {% if op == "request" and period is defined %}
        <domain:period unit="{{ unit | default("y") }}">{{ period }}</domain:period>
  {% endif %}
  {% if op == "request" %}
        <domain:authInfo><domain:pw>{{ auth_info }}</domain:pw></domain:authInfo>
  {% endif %}
      </domain:transfer>
    </transfer>
{% endblock %}
