{% extends "domain/update" %}
{% block extension %}
      <launch:update xmlns:launch="{{ target.launch_namespace }}">
  {% include "launch/subject" %}
      </launch:update>
{% endblock %}
