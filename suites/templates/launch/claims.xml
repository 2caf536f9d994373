{% for claim in claims %}
<launch:claim{% if claim.preValidated is defined and claim.preValidated %} preValidated="{{ claim.preValidated }}"{% endif %}>
  {% for part in ["pvrc", "claimIssuer", "claimName", "claimNumber", "claimType", "claimEntitlement", "claimRegDate", "claimExDate", "claimCountry", "claimRegion"] %}
    {% if claim[part] is defined and claim[part] %}
          <launch:{{ part }}>{{ claim[part] }}</launch:{{ part }}>
    {% endif %}
  {% endfor %}
        </launch:claim>
{% endfor %}
