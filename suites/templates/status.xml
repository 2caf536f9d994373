{% extends "command" %}
{% block command %}
    <update>
      <{{ object }}:update xmlns:{{ object }}="urn:ietf:params:xml:ns:{{ object }}-1.0">
        <{{ object }}:{{ "id" if object == "contact" else "name" }}>{{ name }}</{{ object }}:{{ "id" if object == "contact" else "name" }}>
        <{{ object }}:{{ action }}><{{ object }}:status s="{{ status }}"/></{{ object }}:{{ action }}>
      </{{ object }}:update>
    </update>
{% endblock %}
