{% extends "domain/check" %}
{% block extension %}
{% include "fee/question" %}
{% endblock %}
