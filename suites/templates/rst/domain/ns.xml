{# `servers` in `model`. As attributes, each has the `glue`. #}
        <domain:ns>
{% for server in servers %}
  {% if (model | default(target.objects.hosts)) == "objects" %}
          <domain:hostObj>{{ server }}</domain:hostObj>
  {% else %}
          <domain:hostAttr>
            <domain:hostName>{{ server }}</domain:hostName>
    {% for each in glue | default([]) if server is endingwith("." ~ name) %}
            <domain:hostAddr ip="{{ each.ip }}">{{ each.address }}</domain:hostAddr>
    {% endfor %}
          </domain:hostAttr>
  {% endif %}
{% endfor %}
        </domain:ns>

