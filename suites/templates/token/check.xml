{% extends "domain/check" %}
{% block extension %}
{% include "token/token" %}
  {% if zone.fee == "required" %}{% include "fee/question" %}{% endif %}
{% endblock %}
