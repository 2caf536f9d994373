{% extends "command" %}
{% block command %}
    <create>
      <host:create xmlns:host="urn:ietf:params:xml:ns:host-1.0">
        <host:name>{{ name }}</host:name>
  {% for each in addresses | default([]) %}
        <host:addr ip="{{ each.ip }}">{{ each.address }}</host:addr>
  {% endfor %}
      </host:create>
    </create>
{% endblock %}
