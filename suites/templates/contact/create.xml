{% extends "command" %}
{% block command %}
    <create>
      <contact:create xmlns:contact="urn:ietf:params:xml:ns:contact-1.0">
        <contact:id>{{ name }}</contact:id>
        <contact:postalInfo type="int">
          <contact:name>Domain Administrator</contact:name>
          <contact:org>Example Holdings</contact:org>
          <contact:addr>
            <contact:street>100 Market Street</contact:street>
            <contact:city>Denver</contact:city>
            <contact:sp>CO</contact:sp>
            <contact:pc>80202</contact:pc>
            <contact:cc>US</contact:cc>
          </contact:addr>
        </contact:postalInfo>
        <contact:voice>+1.3035550100</contact:voice>
        <contact:email>hostmaster@{{ target.objects.external_domain }}</contact:email>
        <contact:authInfo>
          <contact:pw>{{ secret() }}</contact:pw>
        </contact:authInfo>
      </contact:create>
    </create>
{% endblock %}
