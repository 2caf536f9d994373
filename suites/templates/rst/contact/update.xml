{% extends "command" %}
{% block command %}
    <update>
      <contact:update xmlns:contact="urn:ietf:params:xml:ns:contact-1.0">
        <contact:id>{{ name }}</contact:id>
        <contact:chg>
  {% include "rst/contact/details" %}
        </contact:chg>
      </contact:update>
    </update>
{% endblock %}
