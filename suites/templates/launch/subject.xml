{# The 2011 draft has the id before the phase. #}
{% set id_first = target.edition == "draft-2011" %}
{% if not id_first %}{% include "launch/phase" %}{% endif %}
{% if application is defined and application %}
        <launch:applicationID>{{ application }}</launch:applicationID>
{% endif %}
{% if id_first %}{% include "launch/phase" %}{% endif %}
