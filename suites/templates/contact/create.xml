{% extends "command" %}
{% block command %}
    <create>
      <contact:create xmlns:contact="urn:ietf:params:xml:ns:contact-1.0">
        <contact:id>{{ name }}</contact:id>
        <contact:postalInfo type="{{ target.rst.postal_types[0] }}">
          <contact:name>Domain Administrator</contact:name>
  {% if "org" in target.rst.contact_elements %}
          <contact:org>Example Holdings</contact:org>
  {% endif %}
          <contact:addr>
  {% if "street" in target.rst.contact_elements %}
            <contact:street>100 Market Street</contact:street>
  {% endif %}
            <contact:city>Denver</contact:city>
  {% if "sp" in target.rst.contact_elements %}
            <contact:sp>CO</contact:sp>
  {% endif %}
  {% if "pc" in target.rst.contact_elements %}
            <contact:pc>80202</contact:pc>
  {% endif %}
            <contact:cc>US</contact:cc>
          </contact:addr>
        </contact:postalInfo>
  {% if "voice" in target.rst.contact_elements %}
        <contact:voice>+1.3035550100</contact:voice>
  {% endif %}
  {% if "fax" in target.rst.required_contact_elements %}
        <contact:fax>+1.3035550101</contact:fax>
  {% endif %}
        <contact:email>hostmaster@{{ target.objects.external_domain }}</contact:email>
        <contact:authInfo>
          <contact:pw>{{ contact_auth_info | default(secret()) if target.objects.create_password else "" }}</contact:pw>
        </contact:authInfo>
      </contact:create>
    </create>
{% endblock %}
