{% extends "command" %}
{% block command %}
    <info>
      <contact:info xmlns:contact="urn:ietf:params:xml:ns:contact-1.0">
        <contact:id>{{ name }}</contact:id>
      </contact:info>
    </info>
{% endblock %}
