{% extends "command" %}
{% block command %}
  {% if message_id is defined %}
    <poll op="ack" msgID="{{ message_id }}"/>
  {% else %}
    <poll op="req"/>
  {% endif %}
{% endblock %}
