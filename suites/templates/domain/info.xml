{% extends "command" %}
{% block command %}
    <info>
      <domain:info xmlns:domain="urn:ietf:params:xml:ns:domain-1.0">
        <domain:name>{{ name }}</domain:name>
      </domain:info>
    </info>
{% endblock %}
