{# A command on the `object` (domain, host or contact) called `name`, or on the domain's `application`. #}
{% extends "command" %}
{% block command %}
{% set kind = object | default("domain") %}
{% set key = "id" if kind == "contact" else "name" %}
    <{{ verb }}{% if verb == "transfer" %} op="{{ op }}"{% endif %}>
      <{{ kind }}:{{ verb }} xmlns:{{ kind }}="urn:ietf:params:xml:ns:{{ kind }}-1.0">
{% for each in (names if verb == "check" else [name]) %}
        <{{ kind }}:{{ key }}>{{ each }}</{{ kind }}:{{ key }}>
{% endfor %}
{% block content %}{% endblock %}
{% if password is defined and password is not none %}
        <{{ kind }}:authInfo><{{ kind }}:pw{% if roid is defined %} roid="{{ roid }}"{% endif %}>{{ password }}</{{ kind }}:pw></{{ kind }}:authInfo>
{% endif %}
      </{{ kind }}:{{ verb }}>
    </{{ verb }}>
{% endblock %}
{% block extension %}
{% if object | default("domain") == "domain" and application | default(none) and verb in ["info", "update", "delete"] %}
      <launch:{{ verb }} xmlns:launch="{{ target.launch_namespace }}">
        {% include "launch/subject" %}
      </launch:{{ verb }}>
{% endif %}
{% endblock %}
