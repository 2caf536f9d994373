{% extends "object/command" %}
{% set verb = "delete" %}
