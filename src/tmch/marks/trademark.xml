<mark:trademark>
  <mark:id>{id}</mark:id>
  <mark:markName>Example &amp; Rehearsal</mark:markName>
  <mark:holder entitlement="owner">
    <mark:name>Brand Owner</mark:name>
    <mark:org>Example Holdings</mark:org>
    <mark:addr>
      <mark:street>1 Example Way</mark:street>
      <mark:street>Building 2</mark:street>
      <mark:street>Floor 3</mark:street>
      <mark:city>Springfield</mark:city>
      <mark:sp>VA</mark:sp>
      <mark:pc>22150</mark:pc>
      <mark:cc>US</mark:cc>
    </mark:addr>
    <mark:voice x="11">+1.7035550100</mark:voice>
    <mark:fax x="12">+1.7035550101</mark:fax>
    <mark:email>owner@example.com</mark:email>
  </mark:holder>
  <mark:holder entitlement="licensee">
    <mark:org>Example Licensing</mark:org>
    <mark:addr>
      <mark:street>4 Sample Road</mark:street>
      <mark:city>London</mark:city>
      <mark:cc>GB</mark:cc>
    </mark:addr>
  </mark:holder>
  <mark:contact type="agent">
    <mark:name>Trademark Agent</mark:name>
    <mark:org>Example Agency</mark:org>
    <mark:addr>
      <mark:street>5 Example Way</mark:street>
      <mark:city>Springfield</mark:city>
      <mark:sp>VA</mark:sp>
      <mark:pc>22150</mark:pc>
      <mark:cc>US</mark:cc>
    </mark:addr>
    <mark:voice>+1.7035550102</mark:voice>
    <mark:fax>+1.7035550103</mark:fax>
    <mark:email>agent@example.com</mark:email>
  </mark:contact>
  <mark:jurisdiction>US</mark:jurisdiction>
  <mark:class>9</mark:class>
  <mark:class>42</mark:class>
  {labels}
  <mark:goodsAndServices>Software for testing registries</mark:goodsAndServices>
  <mark:apId>A-1001</mark:apId>
  <mark:apDate>2010-01-04T00:00:00.000Z</mark:apDate>
  <mark:regNum>R-2002</mark:regNum>
  <mark:regDate>2011-02-07T00:00:00.000Z</mark:regDate>
  <mark:exDate>2071-02-07T00:00:00.000Z</mark:exDate>
</mark:trademark>
