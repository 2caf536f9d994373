{# The zone's own phase, unless the step gives another. Empty text leaves it out. #}
{% set value = phase if phase is defined else zone.phase %}
{% set sub = sub_phase if sub_phase is defined else (none if phase is defined else zone.sub_phase) %}
{% if value %}
        <launch:phase{% if sub %} name="{{ sub }}"{% endif %}>{{ value }}</launch:phase>
{% endif %}
