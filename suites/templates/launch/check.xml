{% extends "domain/check" %}
{% block extension %}
      <launch:check xmlns:launch="{{ target.launch_namespace }}"{% if form %} type="{{ form }}"{% endif %}>
  {% if form not in ["avail", "trademark"] and phase is not defined and zone.claims_check_phase %}
        <launch:phase>{{ zone.claims_check_phase }}</launch:phase>
  {% elif form != "trademark" %}{% include "launch/phase" %}{% endif %}
      </launch:check>
{% endblock %}
