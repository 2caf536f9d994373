{# A create with one mark. `model`, `shape`, `flaw` and `lines` say which. #}
{% extends "launch/create" %}
{% set evidence %}{{ mark(name, model=model | default(none), shape=shape | default(none), flaw=flaw | default(none), lines=lines | default(none)) }}{{ notices(name) }}{% endset %}
