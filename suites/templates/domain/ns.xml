        <domain:ns>
{% for server in servers %}
  {% if target.objects.hosts == "objects" %}
          <domain:hostObj>{{ server }}</domain:hostObj>
  {% else %}
          <domain:hostAttr><domain:hostName>{{ server }}</domain:hostName></domain:hostAttr>
  {% endif %}
{% endfor %}
        </domain:ns>

