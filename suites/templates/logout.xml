{% extends "command" %}
{% block command %}
    <logout/>
{% endblock %}
