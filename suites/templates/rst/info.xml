{% extends "command" %}
{% block command %}
    <info>
      <{{ object }}:info xmlns:{{ object }}="urn:ietf:params:xml:ns:{{ object }}-1.0">
        <{{ object }}:{{ "id" if object == "contact" else "name" }}>{{ name }}</{{ object }}:{{ "id" if object == "contact" else "name" }}>
      </{{ object }}:info>
    </info>
{% endblock %}
