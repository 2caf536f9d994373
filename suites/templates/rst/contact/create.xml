{% extends "command" %}
{% block command %}
    <create>
      <contact:create xmlns:contact="urn:ietf:params:xml:ns:contact-1.0">
        <contact:id>{{ name }}</contact:id>
  {% include "rst/contact/details" %}
        <contact:authInfo><contact:pw>{{ "" if secure_transfer and not target.objects.create_password else secret() }}</contact:pw></contact:authInfo>
      </contact:create>
    </create>
{% endblock %}
