{% extends "domain/info" %}
{% block extension %}
      <launch:info xmlns:launch="{{ target.launch_namespace }}"{% if include_mark is defined and include_mark is not none %} includeMark="{{ include_mark }}"{% endif %}>
  {% include "launch/subject" %}
      </launch:info>
{% endblock %}
