{% extends "launch/create" %}
{% block extension %}
{{ super() }}      <fee:create xmlns:fee="urn:ietf:params:xml:ns:epp:fee-1.0">
        <fee:currency>{{ currency }}</fee:currency>
        <fee:fee>{{ amount }}</fee:fee>
      </fee:create>
{% endblock %}
