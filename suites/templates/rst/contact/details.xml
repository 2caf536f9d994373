{# `details`, with `changed` laid over them, as far as the registry supports them. #}
{% set v = dict(details, **(changed | default({}))) %}
{% set supported = target.rst.contact_elements %}
        <contact:postalInfo type="{{ v.type }}">
          <contact:name>{{ v.name }}</contact:name>
{% if "org" in supported %}
          <contact:org>{{ v.org }}</contact:org>
{% endif %}
          <contact:addr>
{% for part in ["street", "city", "sp", "pc", "cc"] if part in ["city", "cc"] or part in supported %}
            <contact:{{ part }}>{{ v[part] }}</contact:{{ part }}>
{% endfor %}
          </contact:addr>
        </contact:postalInfo>
{% for line in ["voice", "fax"] if line in supported %}
        <contact:{{ line }}{% if (line ~ ":ext") in supported %} x="{{ v[line ~ "_ext"] }}"{% endif %}>{{ v[line] }}</contact:{{ line }}>
{% endfor %}
        <contact:email>{{ v.email }}</contact:email>

