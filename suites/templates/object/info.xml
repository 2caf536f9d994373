{% extends "object/command" %}
{% set verb = "info" %}
