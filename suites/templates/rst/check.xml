{% extends "command" %}
{% block command %}
    <check>
      <{{ object }}:check xmlns:{{ object }}="urn:ietf:params:xml:ns:{{ object }}-1.0">
        <{{ object }}:{{ "id" if object == "contact" else "name" }}>{{ name }}</{{ object }}:{{ "id" if object == "contact" else "name" }}>
      </{{ object }}:check>
    </check>
{% endblock %}
