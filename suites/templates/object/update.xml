{# `added` and `removed` may hold `servers`, `addresses`, `contacts` by role and a `status`. `changed` holds elements by name, and a `password`. #}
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
{% if part.status is defined %}
          <{{ kind }}:status s="{{ part.status }}"/>
{% endif %}
        </{{ kind }}:{{ action }}>
{% endfor %}
{% if changed | default(none) %}
        <{{ kind }}:chg>
{% for field in ["name", "registrant", "voice", "email"] if changed[field] is defined %}
          <{{ kind }}:{{ field }}>{{ changed[field] }}</{{ kind }}:{{ field }}>
{% endfor %}
{% if changed.password is defined %}
          <{{ kind }}:authInfo><{{ kind }}:pw>{{ changed.password }}</{{ kind }}:pw></{{ kind }}:authInfo>
{% endif %}
{% if changed.discloses_email is defined %}
          <contact:disclose flag="{{ changed.discloses_email }}"><contact:email/></contact:disclose>
{% endif %}
        </{{ kind }}:chg>
{% endif %}
{% endblock %}
