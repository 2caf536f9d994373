<mark:court>
  <mark:id>{id}</mark:id>
  <mark:markName>Example Court Mark</mark:markName>
  <mark:holder entitlement="owner">
    <mark:name>Brand Owner</mark:name>
    <mark:addr>
      <mark:street>8 Example Avenue</mark:street>
      <mark:city>Ottawa</mark:city>
      <mark:cc>CA</mark:cc>
    </mark:addr>
  </mark:holder>
  <mark:contact type="owner">
    <mark:name>Brand Owner</mark:name>
    <mark:addr>
      <mark:street>8 Example Avenue</mark:street>
      <mark:city>Ottawa</mark:city>
      <mark:cc>CA</mark:cc>
    </mark:addr>
    <mark:voice>+1.6135550100</mark:voice>
    <mark:email>owner@example.com</mark:email>
  </mark:contact>
  {labels}
  <mark:goodsAndServices>Printed matter</mark:goodsAndServices>
  <mark:refNum>C-4004</mark:refNum>
  <mark:proDate>2005-05-02T00:00:00.000Z</mark:proDate>
  <mark:cc>CA</mark:cc>
  <mark:region>Ontario</mark:region>
  <mark:region>Quebec</mark:region>
  <mark:courtName>Example Court of Appeal</mark:courtName>
</mark:court>
