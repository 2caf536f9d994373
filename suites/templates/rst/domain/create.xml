{% extends "command" %}
{% block command %}
    <create>
      <domain:create xmlns:domain="urn:ietf:params:xml:ns:domain-1.0">
  {% set roles = [] if target.rst.data_model == "per-registrar" and registrar.role == "other" else target.objects.contacts %}
  {% set holder = registrant | default(contacts[registrar.role] if roles else none) %}
        <domain:name>{{ name }}</domain:name>
        <domain:period unit="{{ unit | default("y") }}">{{ period | default(zone.minimum_years or 1) }}</domain:period>
  {% with servers = servers | default(delegation[registrar.role]) %}
    {% include "rst/domain/ns" %}
  {% endwith %}
  {% if holder is not none %}
        <domain:registrant>{{ holder }}</domain:registrant>
  {% endif %}
  {% for role in roles if role != "registrant" %}
        <domain:contact type="{{ role }}">{{ contacts[registrar.role] }}</domain:contact>
  {% endfor %}
        <domain:authInfo><domain:pw>{{ "" if empty_password or (secure_transfer and not target.objects.create_password) else secret() ~ (secret() if secure_transfer else "") }}</domain:pw></domain:authInfo>
      </domain:create>
    </create>
{% endblock %}
{% block extension %}
  {% if dnssec is defined %}
      <secDNS:create xmlns:secDNS="urn:ietf:params:xml:ns:secDNS-1.1">
    {% include "rst/domain/dnssec" %}
      </secDNS:create>
  {% endif %}
  {% if zone.general_form and zone.phase != "open" %}
      <launch:create xmlns:launch="{{ target.launch_namespace }}">
    {% include "launch/phase" %}
      </launch:create>
  {% endif %}
{% endblock %}
