{# A contact in which no two details are alike. With `has_all`, it has both postal forms and a preference. #}
{% extends "command" %}
{% block command %}
    <create>
      <contact:create xmlns:contact="urn:ietf:params:xml:ns:contact-1.0">
        <contact:id>{{ name }}</contact:id>
  {% for form in (["int", "loc"] if has_all else target.rst.postal_types[:1]) %}
        <contact:postalInfo type="{{ form }}">
          <contact:name>{{ "First Name" if form == "int" else "Erster Näme" }}</contact:name>
          <contact:org>{{ "First & Company" if form == "int" else "Erste Gesellschaft" }}</contact:org>
          <contact:addr>
    {% for line in ["Tower", "Floor", "Room"] %}
            <contact:street>{{ line }} {{ 4 if form == "int" else 5 }}</contact:street>
    {% endfor %}
            <contact:city>{{ "Munich" if form == "int" else "München" }}</contact:city>
            <contact:sp>{{ "Bavaria" if form == "int" else "Bayern" }}</contact:sp>
            <contact:pc>{{ "01234" if form == "int" else "80331" }}</contact:pc>
            <contact:cc>DE</contact:cc>
          </contact:addr>
        </contact:postalInfo>
  {% endfor %}
        <contact:voice x="12">+49.8999998100</contact:voice>
        <contact:fax x="34">+49.8999998101</contact:fax>
        <contact:email>hostmaster@{{ target.objects.external_domain }}</contact:email>
        <contact:authInfo>
          <contact:pw>{{ secret() if target.objects.create_password else "" }}</contact:pw>
        </contact:authInfo>
  {% if has_all %}
        <contact:disclose flag="0"><contact:name type="loc"/><contact:voice/><contact:email/></contact:disclose>
  {% endif %}
      </contact:create>
    </create>
{% endblock %}
