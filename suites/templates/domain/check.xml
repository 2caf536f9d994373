{% extends "command" %}
{% block command %}
    <check>
      <domain:check xmlns:domain="urn:ietf:params:xml:ns:domain-1.0">
  {% for each in (names if names is defined else [name]) %}
        <domain:name>{{ each }}</domain:name>
  {% endfor %}
      </domain:check>
    </check>
{% endblock %}
