{# `added` and `removed` may hold `servers`, `addresses`, `contacts` by role, and a `status` or `statuses`.
   `changed` holds elements by name, a `password` (none removes it) and `postal` markup. `dnssec` is as in dnssec/update. #}
{% extends "object/command" %}
{% set verb = "update" %}
{% block content %}
{% set kind = object | default("domain") %}
{% for action, part in [["add", added | default(none)], ["rem", removed | default(none)]] if part %}
        <{{ kind }}:{{ action }}>
{% if part.servers is defined %}
        {% with servers = part.servers %}{% include "domain/ns" %}{% endwith %}
{% endif %}
{% for address in part.addresses | default([]) %}
          <host:addr ip="{{ "v6" if ":" in address else "v4" }}">{{ address }}</host:addr>
{% endfor %}
{% for role, id in part.contacts | default({}) | items %}
          <domain:contact type="{{ role }}">{{ id }}</domain:contact>
{% endfor %}
{% for status in ([part.status] if part.status is defined else part.statuses | default([])) %}
          <{{ kind }}:status s="{{ status }}"/>
{% endfor %}
        </{{ kind }}:{{ action }}>
{% endfor %}
{% if changed | default(none) %}
        <{{ kind }}:chg>
{% if changed.postal is defined %}
          {{ changed.postal }}
{% endif %}
{% for field in ["name", "registrant", "voice", "fax", "email"] if changed[field] is defined %}
          <{{ kind }}:{{ field }}>{{ changed[field] }}</{{ kind }}:{{ field }}>
{% endfor %}
{% if changed.password is defined and changed.password is none %}
          <domain:authInfo><domain:null/></domain:authInfo>
{% elif changed.password is defined %}
          <{{ kind }}:authInfo><{{ kind }}:pw>{{ changed.password }}</{{ kind }}:pw></{{ kind }}:authInfo>
{% endif %}
{% if changed.discloses_email is defined %}
          <contact:disclose flag="{{ changed.discloses_email }}"><contact:email/></contact:disclose>
{% endif %}
        </{{ kind }}:chg>
{% endif %}
{% endblock %}
{% block extension %}
{{ super() }}
{% if dnssec | default(none) %}{% include "dnssec/update" %}{% endif %}
{% endblock %}
