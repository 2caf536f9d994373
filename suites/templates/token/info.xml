{% extends "domain/info" %}
{% block extension %}
      <allocationToken:info xmlns:allocationToken="urn:ietf:params:xml:ns:allocationToken-1.0"/>
{% endblock %}
