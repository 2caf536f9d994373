{% extends "command" %}
{% set offered = greeting.extensions if registrar.extensions is none else registrar.extensions %}
{% set login_security = "urn:ietf:params:xml:ns:epp:loginSec-1.0" %}
{% set pw = password | default(registrar.password) %}
{% set is_rehearsed = target is defined and target.rst is defined and target.rst.is_rehearsed %}
{# RFC 8807 carries a password that is too long for <pw>, or any if the step, the registrar or ICANN's test says so. #}
{% set is_long = registrar.login_security | default(false) or ((pw | length > 16 or secured | default(is_rehearsed)) and login_security in offered) %}
{% block command %}
    <login>
      <clID>{{ client | default(registrar.id) }}</clID>
      <pw>{{ "[LOGIN-SECURITY]" if is_long else pw }}</pw>
      <options>
        <version>{{ version | default("1.0") }}</version>
        <lang>{{ language | default("en" if "en" in greeting.languages else greeting.languages[0]) }}</lang>
      </options>
      <svcs>
  {% for uri in registrar.objects or greeting.objects %}
        <objURI>{{ uri }}</objURI>
  {% endfor %}
  {% if offered %}
        <svcExtension>
    {% for uri in offered %}
          <extURI>{{ uri }}</extURI>
    {% endfor %}
        </svcExtension>
  {% endif %}
      </svcs>
    </login>
{% endblock %}
{% block extension %}
  {% if is_long %}
      <loginSec:loginSec xmlns:loginSec="{{ login_security }}">
        <loginSec:pw>{{ pw }}</loginSec:pw>
      </loginSec:loginSec>
  {% endif %}
  {% if target is defined and target.rst is defined and target.rst.login_extension %}
      {{ target.rst.login_extension | safe }}
  {% endif %}
{% endblock %}
