<mark:trademark>
  <mark:id>{id}</mark:id>
  <mark:markName>Example</mark:markName>
  <mark:holder>
    <mark:org>Example Holdings</mark:org>
    <mark:addr>
      <mark:street>1 Example Way</mark:street>
      <mark:city>Springfield</mark:city>
      <mark:cc>US</mark:cc>
    </mark:addr>
  </mark:holder>
  <mark:jurisdiction>US</mark:jurisdiction>
  {labels}
  <mark:goodsAndServices>Software</mark:goodsAndServices>
  <mark:regNum>R-5005</mark:regNum>
  <mark:regDate>2011-02-07T00:00:00.000Z</mark:regDate>
</mark:trademark>
