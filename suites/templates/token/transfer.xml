{% extends "domain/transfer" %}
{% block extension %}
{{ super() }}{% include "token/token" %}
{% endblock %}
