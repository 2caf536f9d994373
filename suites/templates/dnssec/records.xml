{# The DS records or keys at the places in `records`, in the `interface` given or the target's.
   The first three DS records share a key tag, as records of one key or of colliding keys do. `recases` writes digests in lower case. #}
{% set ds = [
  [48112, 2, "C663E4B103BDD119EECB741CDFD331A3EEC228503B66FC827EAB0A3CAB25DD36"],
  [48112, 4, "7B1E0C5A93D2486FB0E17A64C8359DF2016B4E8A7C3D95F0A2B6481ED07C39A5F4628B1D0E93A7C65B28F4D1E06A9C37"],
  [48112, 2, "1F9A44C07E2B65D8A3C1907B5E6D24F8B7A0C3E95D1286F4A9B03C7E58D61A2B"],
  [9021, 2, "8D3B72E5A1C94F06B8E2D7351A60C9F4E7B25D8A03C61F9E4B7A2D50C83E16F9"],
] %}
{% set keys = [
  "p8chrrAUnrIajP4gECZSqfwFcl+vc1s8jQ5BvE1t2RiQ2qYtdT3yxvIgaBUiCqJbwxrCpq80f8jydQUROqovOg==",
  "5p7gtIvTPfA8kRzT6ajpPxXOSckOxbgVaHxhAChAR4vfN4NwcnB6FbH5mZy5dHTgbGA//EDI9mkukYH54gBGmw==",
  "yfaT2LetArlMUp1KcVwXBL9NJKl/YijlgALzJKR3aI96LT6/zksbgATv6AOo4pD79hmNtYz1PzeXN83Mnjqq0A==",
  "gU+KEG8vWd0DVNVM3jSACjaS58qWsyuzvTmP0g1Tc40yG7oNuxonfHFOkayGt0QO0peK9PFWW4D2eq0fcq+EDQ==",
] %}
{% for place in records %}
  {% if interface | default(target.rst.dnssec) == "ds-data" %}
          <secDNS:dsData><secDNS:keyTag>{{ ds[place][0] }}</secDNS:keyTag><secDNS:alg>13</secDNS:alg><secDNS:digestType>{{ ds[place][1] }}</secDNS:digestType><secDNS:digest>{{ ds[place][2] | lower if recases is defined else ds[place][2] }}</secDNS:digest></secDNS:dsData>
  {% else %}
          <secDNS:keyData><secDNS:flags>257</secDNS:flags><secDNS:protocol>3</secDNS:protocol><secDNS:alg>13</secDNS:alg><secDNS:pubKey>{{ keys[place] }}</secDNS:pubKey></secDNS:keyData>
  {% endif %}
{% endfor %}
