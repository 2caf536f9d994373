{% extends "launch/create" %}
{% block extension %}
{{ super() }}{% include "token/token" %}
{% endblock %}
