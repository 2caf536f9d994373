{% extends "domain/check" %}
{% block extension %}
      <launch:check xmlns:launch="{{ target.launch_namespace }}"{% if form %} type="{{ form }}"{% endif %}>
  {% if form != "trademark" %}{% include "launch/phase" %}{% endif %}
      </launch:check>
{% endblock %}
