<mark:treatyOrStatute>
  <mark:id>{id}</mark:id>
  <mark:markName>Example Treaty Mark</mark:markName>
  <mark:holder entitlement="assignee">
    <mark:org>Example Foundation</mark:org>
    <mark:addr>
      <mark:street>6 Example Quay</mark:street>
      <mark:city>Geneva</mark:city>
      <mark:cc>CH</mark:cc>
    </mark:addr>
  </mark:holder>
  <mark:contact type="thirdparty">
    <mark:name>Legal Counsel</mark:name>
    <mark:addr>
      <mark:street>7 Example Quay</mark:street>
      <mark:city>Geneva</mark:city>
      <mark:cc>CH</mark:cc>
    </mark:addr>
    <mark:voice>+41.225550100</mark:voice>
    <mark:email>counsel@example.com</mark:email>
  </mark:contact>
  <mark:protection>
    <mark:cc>CH</mark:cc>
    <mark:region>Geneva</mark:region>
    <mark:ruling>CH</mark:ruling>
    <mark:ruling>LI</mark:ruling>
  </mark:protection>
  <mark:protection>
    <mark:cc>FR</mark:cc>
  </mark:protection>
  {labels}
  <mark:goodsAndServices>Relief work</mark:goodsAndServices>
  <mark:refNum>T-3003</mark:refNum>
  <mark:proDate>2001-03-05T00:00:00.000Z</mark:proDate>
  <mark:title>Example Convention</mark:title>
  <mark:execDate>2000-04-03T00:00:00.000Z</mark:execDate>
</mark:treatyOrStatute>
