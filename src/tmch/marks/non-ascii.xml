<mark:trademark>
  <mark:id>{id}</mark:id>
  <mark:markName>Répétition 示例 Пример مثال 𠮷</mark:markName>
  <mark:holder entitlement="owner">
    <mark:org>Société d’Exemple</mark:org>
    <mark:addr>
      <mark:street>Übungsstraße 9</mark:street>
      <mark:city>Zürich</mark:city>
      <mark:cc>CH</mark:cc>
    </mark:addr>
  </mark:holder>
  <mark:jurisdiction>CH</mark:jurisdiction>
  {labels}
  <mark:goodsAndServices>Λογισμικό &lt;δοκιμών&gt; ™</mark:goodsAndServices>
  <mark:regNum>R-6006</mark:regNum>
  <mark:regDate>2011-02-07T00:00:00.000Z</mark:regDate>
</mark:trademark>
