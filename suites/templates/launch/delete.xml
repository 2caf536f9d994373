{% extends "domain/delete" %}
{% block extension %}
      <launch:delete xmlns:launch="{{ target.launch_namespace }}">
  {% include "launch/subject" %}
      </launch:delete>
{% endblock %}
