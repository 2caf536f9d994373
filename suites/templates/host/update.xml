{% extends "command" %}
{% block command %}
    <update>
      <host:update xmlns:host="urn:ietf:params:xml:ns:host-1.0">
        <host:name>{{ name }}</host:name>
  {% if addresses | default([]) %}
        <host:{{ action }}>
    {% for each in addresses %}
          <host:addr ip="{{ each.ip }}">{{ each.address }}</host:addr>
    {% endfor %}
        </host:{{ action }}>
  {% endif %}
  {% if new_name is defined %}
        <host:chg><host:name>{{ new_name }}</host:name></host:chg>
  {% endif %}
      </host:update>
    </update>
{% endblock %}
