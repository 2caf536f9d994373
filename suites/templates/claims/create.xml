{# A create with one notice. `flaw`, `validator`, `dates` and `aged` say which. #}
{% extends "launch/create" %}
{% set evidence %}{% if zone.needs_mark %}{{ mark(name) }}{% endif %}{{ notice(name, flaw=flaw | default(none), validator=validator | default(none), dates=dates | default(none), aged=aged | default(none)) }}{% endset %}
