{% extends "command" %}
{% block command %}
    <create>
      <host:create xmlns:host="urn:ietf:params:xml:ns:host-1.0">
        <host:name>{{ name }}</host:name>
      </host:create>
    </create>
{% endblock %}
