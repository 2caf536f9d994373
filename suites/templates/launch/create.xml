{% extends "domain/create" %}
{% block extension %}
  {% set content = evidence if evidence is defined else proof(name) %}
  {% if not content and zone.claims == "required" %}
    {% set claims = [{"claimName": name | split(".") | first, "claimNumber": "EU 0041177", "claimType": "trademark", "claimEntitlement": "owner", "claimCountry": "CA"}] %}
    {% set content %}{% include "launch/claims" %}{% endset %}
  {% endif %}
  {% if content or zone.general_form %}
      <launch:create xmlns:launch="{{ target.launch_namespace }}"{% if type is defined and type %} type="{{ type }}"{% endif %}>
    {% include "launch/phase" %}
    {% if content %}
        {{ content }}
    {% endif %}
      </launch:create>
  {% endif %}
{% endblock %}
