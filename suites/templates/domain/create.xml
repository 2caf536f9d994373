{% extends "command" %}
{% block command %}
    <create>
      <domain:create xmlns:domain="urn:ietf:params:xml:ns:domain-1.0">
        <domain:name>{{ name }}</domain:name>
  {% if years is defined or zone.minimum_years %}
        <domain:period unit="y">{{ years | default(zone.minimum_years) }}</domain:period>
  {% endif %}
  {% if name_servers is defined or target.objects.name_servers %}
    {% with servers = name_servers if name_servers is defined else hosts[:target.objects.name_servers] %}
      {% include "domain/ns" %}
    {% endwith %}
  {% endif %}
  {% set roles = [] if target.rst.data_model == "per-registrar" and registrar.role == "other" else target.objects.contacts %}
  {% if "registrant" in roles %}
        <domain:registrant>{{ holders.registrant if holders is defined else contacts[registrar.role] }}</domain:registrant>
  {% endif %}
  {% for role in roles if role != "registrant" %}
        <domain:contact type="{{ role }}">{{ holders[role] if holders is defined else contacts[registrar.role] }}</domain:contact>
  {% endfor %}
        <domain:authInfo>
          <domain:pw>{% if target.objects.create_password %}{{ auth_info if auth_info is defined else secret() }}{% endif %}</domain:pw>
        </domain:authInfo>
      </domain:create>
    </create>
{% endblock %}
