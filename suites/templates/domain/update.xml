{% extends "command" %}
{% block command %}
    <update>
      <domain:update xmlns:domain="urn:ietf:params:xml:ns:domain-1.0">
        <domain:name>{{ name }}</domain:name>
  {% if add is defined %}
        <domain:add>
    {% with servers = add %}{% include "domain/ns" %}{% endwith %}
        </domain:add>
  {% endif %}
  {% if remove is defined %}
        <domain:rem>
    {% with servers = remove %}{% include "domain/ns" %}{% endwith %}
        </domain:rem>
  {% endif %}
  {% if new_auth_info is defined %}
        <domain:chg>
          <domain:authInfo><domain:pw>{{ new_auth_info }}</domain:pw></domain:authInfo>
        </domain:chg>
  {% endif %}
      </domain:update>
    </update>
{% endblock %}
