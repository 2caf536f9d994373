{% extends "object/command" %}
{% set verb = "transfer" %}
