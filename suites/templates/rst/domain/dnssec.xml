{% set is_ds = target.rst.dnssec == "ds-data" %}
        <secDNS:{{ "dsData" if is_ds else "keyData" }}>
{% for part in (["keyTag", "alg", "digestType", "digest"] if is_ds else ["flags", "protocol", "alg", "pubKey"]) %}
          <secDNS:{{ part }}>{{ dnssec[part] }}</secDNS:{{ part }}>
{% endfor %}
        </secDNS:{{ "dsData" if is_ds else "keyData" }}>

