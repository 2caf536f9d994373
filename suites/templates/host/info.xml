{% extends "command" %}
{% block command %}
    <info>
      <host:info xmlns:host="urn:ietf:params:xml:ns:host-1.0">
        <host:name>{{ name }}</host:name>
      </host:info>
    </info>
{% endblock %}
