{% extends "object/command" %}
{% set verb = "check" %}
