<?xml version="1.0" encoding="UTF-8"?>
<epp xmlns="urn:ietf:params:xml:ns:epp-1.0">
  <command>
{% block command %}
    {{ body }}
{% endblock %}
{% set extensions %}
{% block extension %}{% endblock %}
{% if extension is defined and extension %}
      {{ extension }}
{% endif %}
{% endset %}
{% if extensions | trim %}
    <extension>
{{ extensions }}    </extension>
{% endif %}
{% if trid %}
    <clTRID>{{ trid }}</clTRID>
{% endif %}
  </command>
</epp>
