{% set named = phases if phases is defined else ([zone.phase, zone.sub_phase] if zone.simultaneous else [none, none]) %}
      <fee:check xmlns:fee="urn:ietf:params:xml:ns:epp:fee-1.0">
{% if asked_currency is defined %}
        <fee:currency>{{ asked_currency }}</fee:currency>
{% endif %}
{% for command in (commands if commands is defined else ["create"]) %}
        <fee:command name="{{ command }}"{% if named[0] %} phase="{{ named[0] }}"{% endif %}{% if named[1] %} subphase="{{ named[1] }}"{% endif %}>
  {% if period is defined %}
          <fee:period unit="{{ unit | default("y") }}">{{ period }}</fee:period>
  {% elif command in ["create", "renew"] and (years is defined or zone.minimum_years) %}
          <fee:period unit="y">{{ years | default(zone.minimum_years) }}</fee:period>
  {% endif %}
        </fee:command>
{% endfor %}
      </fee:check>

