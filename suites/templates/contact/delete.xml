{% extends "command" %}
{% block command %}
    <delete>
      <contact:delete xmlns:contact="urn:ietf:params:xml:ns:contact-1.0">
        <contact:id>{{ name }}</contact:id>
      </contact:delete>
    </delete>
{% endblock %}
