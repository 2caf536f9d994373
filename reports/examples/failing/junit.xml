<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="eppspec" tests="4" skipped="0" failures="1" errors="0" time="0.202">
    <testsuite name="core" tests="1" skipped="0" errors="0" failures="0" time="0.018">
        <testcase name="core/greeting/on-connect" classname="core" time="0.018"/>
    </testsuite>
    <testsuite name="launch" tests="3" skipped="0" errors="0" failures="1" time="0.119">
        <testcase name="launch/check/unsupported-form/avail@overlap.example" classname="launch" time="0.027">
            <system-out>WARN launch.check.unsupported-form  advice by our reading, RFC 8334 §3.1
  requires  A check in a form that the server does not offer gets 2307.
  found     the server refused a launch check in a form that is not offered, but used the wrong code, 2306 (this rests on `check_forms` in the target file)
  expected  2307 (unimplemented object service)
  actual    2306 (parameter value policy error)
  at        /epp/response/result
  step      check in a form that is not offered, as registrar-one
  sent
       1 | &lt;?xml version=&quot;1.0&quot; encoding=&quot;UTF-8&quot;?&gt;
       2 | &lt;epp xmlns=&quot;urn:ietf:params:xml:ns:epp-1.0&quot;&gt;
       3 |   &lt;command&gt;
       4 |     &lt;check&gt;
       5 |       &lt;domain:check xmlns:domain=&quot;urn:ietf:params:xml:ns:domain-1.0&quot;&gt;
       6 |         &lt;domain:name&gt;eppspecskowh0006.overlap.example&lt;/domain:name&gt;
       7 |       &lt;/domain:check&gt;
       8 |     &lt;/check&gt;
       9 |     &lt;extension&gt;
      10 |       &lt;launch:check xmlns:launch=&quot;urn:ietf:params:xml:ns:launch-1.0&quot; type=&quot;avail&quot;&gt;
      11 |         &lt;launch:phase name=&quot;landrush&quot;&gt;claims&lt;/launch:phase&gt;
      12 |       &lt;/launch:check&gt;
      13 |     &lt;/extension&gt;
      14 |     &lt;clTRID&gt;eppspecskowh-0mxx6neok-10&lt;/clTRID&gt;
      15 |   &lt;/command&gt;
      16 | &lt;/epp&gt;
  received
       1 | &lt;?xml version=&quot;1.0&quot; encoding=&quot;UTF-8&quot; standalone=&quot;no&quot;?&gt;
       2 | &lt;epp xmlns=&quot;urn:ietf:params:xml:ns:epp-1.0&quot;&gt;
         |   &lt;response&gt;
  &gt;      |     &lt;result code=&quot;2306&quot;&gt;
         |       &lt;msg&gt;Parameter value policy error&lt;/msg&gt;
         |       &lt;extValue&gt;
         |         &lt;value&gt;
         |           &lt;launch:check xmlns:launch=&quot;urn:ietf:params:xml:ns:launch-1.0&quot;/&gt;
         |         &lt;/value&gt;
         |         &lt;reason&gt;this check form is not offered&lt;/reason&gt;
         |       &lt;/extValue&gt;
         |     &lt;/result&gt;
         |     &lt;trID&gt;
         |       &lt;clTRID&gt;eppspecskowh-0mxx6neok-10&lt;/clTRID&gt;
         |       &lt;svTRID&gt;REF-1a2985423b1-9&lt;/svTRID&gt;
         |     &lt;/trID&gt;
         |   &lt;/response&gt;
         | &lt;/epp&gt;
  compared  - the reference registry in launch/check/unsupported-form/avail@overlap.example, + this server
         | @@ -1,5 +1,5 @@
         | -result code=&quot;2307&quot;
         | -  msg &quot;Unimplemented object service&quot;
         | +result code=&quot;2306&quot;
         | +  msg &quot;Parameter value policy error&quot;
         |    extValue
         |      value { launch:check }
         |      reason &quot;this check form is not offered&quot;
  after     control: a check without the extension, as registrar-one
  sent
       1 | &lt;?xml version=&quot;1.0&quot; encoding=&quot;UTF-8&quot;?&gt;
       2 | &lt;epp xmlns=&quot;urn:ietf:params:xml:ns:epp-1.0&quot;&gt;
       3 |   &lt;command&gt;
       4 |     &lt;check&gt;
       5 |       &lt;domain:check xmlns:domain=&quot;urn:ietf:params:xml:ns:domain-1.0&quot;&gt;
       6 |         &lt;domain:name&gt;eppspecskowh0006.overlap.example&lt;/domain:name&gt;
       7 |       &lt;/domain:check&gt;
       8 |     &lt;/check&gt;
       9 |     &lt;clTRID&gt;eppspecskowh-0mxx6neok-12&lt;/clTRID&gt;
      10 |   &lt;/command&gt;
      11 | &lt;/epp&gt;
  received
       1 | &lt;?xml version=&quot;1.0&quot; encoding=&quot;UTF-8&quot; standalone=&quot;no&quot;?&gt;
       2 | &lt;epp xmlns=&quot;urn:ietf:params:xml:ns:epp-1.0&quot;&gt;
         |   &lt;response&gt;
         |     &lt;result code=&quot;1000&quot;&gt;
         |       &lt;msg&gt;Command completed successfully&lt;/msg&gt;
         |     &lt;/result&gt;
         |     &lt;resData&gt;
         |       &lt;domain:chkData xmlns:domain=&quot;urn:ietf:params:xml:ns:domain-1.0&quot;&gt;
         |         &lt;domain:cd&gt;
         |           &lt;domain:name avail=&quot;1&quot;&gt;eppspecskowh0006.overlap.example&lt;/domain:name&gt;
         |         &lt;/domain:cd&gt;
         |       &lt;/domain:chkData&gt;
         |     &lt;/resData&gt;
         |     &lt;trID&gt;
         |       &lt;clTRID&gt;eppspecskowh-0mxx6neok-12&lt;/clTRID&gt;
         |       &lt;svTRID&gt;REF-1a2985423b1-11&lt;/svTRID&gt;
         |     &lt;/trID&gt;
         |   &lt;/response&gt;
         | &lt;/epp&gt;

  rerun     eppspec run --reference --fault foreign-info-wrong-code --fault policy-error-wrong-code --fault unsupported-check-form-wrong-code launch/check/unsupported-form/avail@overlap.example</system-out>
        </testcase>
        <testcase name="launch/create/wrong-phase/inactive@landrush.example" classname="launch" time="0.058">
            <system-out>WARN launch.create.wrong-phase  should by keyword, RFC 8334 §2.3
  requires  A create for a phase that is not active gets 2306.
  found     the server refused a domain create for a phase that is not active, but used the wrong code, 2005 (this rests on `phase` in the target file)
  expected  2306 (parameter value policy error)
  actual    2005 (parameter value syntax error)
  at        /epp/response/result
  step      create for a phase that is not active, as registrar-one
  sent
       1 | &lt;?xml version=&quot;1.0&quot; encoding=&quot;UTF-8&quot;?&gt;
       2 | &lt;epp xmlns=&quot;urn:ietf:params:xml:ns:epp-1.0&quot;&gt;
       3 |   &lt;command&gt;
       4 |     &lt;create&gt;
       5 |       &lt;domain:create xmlns:domain=&quot;urn:ietf:params:xml:ns:domain-1.0&quot;&gt;
       6 |         &lt;domain:name&gt;eppspecskowh0009.landrush.example&lt;/domain:name&gt;
       7 |         &lt;domain:registrant&gt;eppspecskowh0004&lt;/domain:registrant&gt;
       8 |         &lt;domain:contact type=&quot;admin&quot;&gt;eppspecskowh0004&lt;/domain:contact&gt;
       9 |         &lt;domain:contact type=&quot;tech&quot;&gt;eppspecskowh0004&lt;/domain:contact&gt;
      10 |         &lt;domain:authInfo&gt;
      11 |           &lt;domain:pw&gt;********&lt;/domain:pw&gt;
      12 |         &lt;/domain:authInfo&gt;
      13 |       &lt;/domain:create&gt;
      14 |     &lt;/create&gt;
      15 |     &lt;extension&gt;
      16 |       &lt;launch:create xmlns:launch=&quot;urn:ietf:params:xml:ns:launch-1.0&quot;&gt;
      17 |         &lt;launch:phase&gt;open&lt;/launch:phase&gt;
      18 |       &lt;/launch:create&gt;
      19 |     &lt;/extension&gt;
      20 |     &lt;clTRID&gt;eppspecskowh-0mxx6neok-20&lt;/clTRID&gt;
      21 |   &lt;/command&gt;
      22 | &lt;/epp&gt;
  received
       1 | &lt;?xml version=&quot;1.0&quot; encoding=&quot;UTF-8&quot; standalone=&quot;no&quot;?&gt;
       2 | &lt;epp xmlns=&quot;urn:ietf:params:xml:ns:epp-1.0&quot;&gt;
         |   &lt;response&gt;
  &gt;      |     &lt;result code=&quot;2005&quot;&gt;
         |       &lt;msg&gt;Parameter value syntax error&lt;/msg&gt;
         |       &lt;extValue&gt;
         |         &lt;value&gt;
         |           &lt;launch:phase xmlns:launch=&quot;urn:ietf:params:xml:ns:launch-1.0&quot;&gt;open&lt;/launch:phase&gt;
         |         &lt;/value&gt;
         |         &lt;reason&gt;the phase does not match&lt;/reason&gt;
         |       &lt;/extValue&gt;
         |     &lt;/result&gt;
         |     &lt;trID&gt;
         |       &lt;clTRID&gt;eppspecskowh-0mxx6neok-20&lt;/clTRID&gt;
         |       &lt;svTRID&gt;REF-1a2985423b1-21&lt;/svTRID&gt;
         |     &lt;/trID&gt;
         |   &lt;/response&gt;
         | &lt;/epp&gt;
  compared  - the reference registry in launch/create/wrong-phase/inactive@landrush.example, + this server
         | @@ -1,5 +1,5 @@
         | -result code=&quot;2306&quot;
         | -  msg &quot;Parameter value policy error&quot;
         | +result code=&quot;2005&quot;
         | +  msg &quot;Parameter value syntax error&quot;
         |    extValue
         |      value { launch:phase &quot;open&quot; }
         |      reason &quot;the phase does not match&quot;
  after     control: the active phase, as registrar-one
  sent
       1 | &lt;?xml version=&quot;1.0&quot; encoding=&quot;UTF-8&quot;?&gt;
       2 | &lt;epp xmlns=&quot;urn:ietf:params:xml:ns:epp-1.0&quot;&gt;
       3 |   &lt;command&gt;
       4 |     &lt;create&gt;
       5 |       &lt;domain:create xmlns:domain=&quot;urn:ietf:params:xml:ns:domain-1.0&quot;&gt;
       6 |         &lt;domain:name&gt;eppspecskowh0009.landrush.example&lt;/domain:name&gt;
       7 |         &lt;domain:registrant&gt;eppspecskowh0004&lt;/domain:registrant&gt;
       8 |         &lt;domain:contact type=&quot;admin&quot;&gt;eppspecskowh0004&lt;/domain:contact&gt;
       9 |         &lt;domain:contact type=&quot;tech&quot;&gt;eppspecskowh0004&lt;/domain:contact&gt;
      10 |         &lt;domain:authInfo&gt;
      11 |           &lt;domain:pw&gt;********&lt;/domain:pw&gt;
      12 |         &lt;/domain:authInfo&gt;
      13 |       &lt;/domain:create&gt;
      14 |     &lt;/create&gt;
      15 |     &lt;extension&gt;
      16 |       &lt;launch:create xmlns:launch=&quot;urn:ietf:params:xml:ns:launch-1.0&quot;&gt;
      17 |         &lt;launch:phase&gt;landrush&lt;/launch:phase&gt;
      18 |       &lt;/launch:create&gt;
      19 |     &lt;/extension&gt;
      20 |     &lt;clTRID&gt;eppspecskowh-0mxx6neok-23&lt;/clTRID&gt;
      21 |   &lt;/command&gt;
      22 | &lt;/epp&gt;
  received
       1 | &lt;?xml version=&quot;1.0&quot; encoding=&quot;UTF-8&quot; standalone=&quot;no&quot;?&gt;
       2 | &lt;epp xmlns=&quot;urn:ietf:params:xml:ns:epp-1.0&quot;&gt;
         |   &lt;response&gt;
         |     &lt;result code=&quot;1001&quot;&gt;
         |       &lt;msg&gt;Command completed successfully; action pending&lt;/msg&gt;
         |     &lt;/result&gt;
         |     &lt;resData&gt;
         |       &lt;domain:creData xmlns:domain=&quot;urn:ietf:params:xml:ns:domain-1.0&quot;&gt;
         |         &lt;domain:name&gt;eppspecskowh0009.landrush.example&lt;/domain:name&gt;
         |         &lt;domain:crDate&gt;2026-12-21T11:19:40.958Z&lt;/domain:crDate&gt;
         |       &lt;/domain:creData&gt;
         |     &lt;/resData&gt;
         |     &lt;extension&gt;
         |       &lt;launch:creData xmlns:launch=&quot;urn:ietf:params:xml:ns:launch-1.0&quot;&gt;
         |         &lt;launch:phase&gt;landrush&lt;/launch:phase&gt;
         |         &lt;launch:applicationID&gt;APP-9-FB885BD8&lt;/launch:applicationID&gt;
         |       &lt;/launch:creData&gt;
         |     &lt;/extension&gt;
         |     &lt;trID&gt;
         |       &lt;clTRID&gt;eppspecskowh-0mxx6neok-23&lt;/clTRID&gt;
         |       &lt;svTRID&gt;REF-1a2985423b1-24&lt;/svTRID&gt;
         |     &lt;/trID&gt;
         |   &lt;/response&gt;
         | &lt;/epp&gt;

  rerun     eppspec run --reference --fault foreign-info-wrong-code --fault policy-error-wrong-code --fault unsupported-check-form-wrong-code launch/create/wrong-phase/inactive@landrush.example</system-out>
        </testcase>
        <testcase name="launch/security/foreign-info@both.example:landrush" classname="launch" time="0.034">
            <failure message="launch.security.foreign-application: the server refused a launch info by another registrar with 2303, though it may refuse that only with 2201" type="launch.security.foreign-application">FAIL launch.security.foreign-application  must by keyword, RFC 8334 §6
  requires  An unauthorised client&apos;s command on an application gets 2201, unless it is an info that is answered in filtered form.
  found     the server refused a launch info by another registrar with 2303, though it may refuse that only with 2201
  expected  a success (1000 to 1999) or 2201 (authorization error)
  actual    2303 (object does not exist): &quot;no such application for this name&quot;
  at        /epp/response/result
  before    control: info by the sponsor, as registrar-one
  sent
       1 | &lt;?xml version=&quot;1.0&quot; encoding=&quot;UTF-8&quot;?&gt;
       2 | &lt;epp xmlns=&quot;urn:ietf:params:xml:ns:epp-1.0&quot;&gt;
       3 |   &lt;command&gt;
       4 |     &lt;info&gt;
       5 |       &lt;domain:info xmlns:domain=&quot;urn:ietf:params:xml:ns:domain-1.0&quot;&gt;
       6 |         &lt;domain:name&gt;eppspecskowh0007.both.example&lt;/domain:name&gt;
       7 |       &lt;/domain:info&gt;
       8 |     &lt;/info&gt;
       9 |     &lt;extension&gt;
      10 |       &lt;launch:info xmlns:launch=&quot;urn:ietf:params:xml:ns:launch-1.0&quot;&gt;
      11 |         &lt;launch:phase&gt;landrush&lt;/launch:phase&gt;
      12 |         &lt;launch:applicationID&gt;APP-5-09FB18A9&lt;/launch:applicationID&gt;
      13 |       &lt;/launch:info&gt;
      14 |     &lt;/extension&gt;
      15 |     &lt;clTRID&gt;eppspecskowh-0mxx6neok-14&lt;/clTRID&gt;
      16 |   &lt;/command&gt;
      17 | &lt;/epp&gt;
  received
       1 | &lt;?xml version=&quot;1.0&quot; encoding=&quot;UTF-8&quot; standalone=&quot;no&quot;?&gt;
       2 | &lt;epp xmlns=&quot;urn:ietf:params:xml:ns:epp-1.0&quot;&gt;
         |   &lt;response&gt;
         |     &lt;result code=&quot;1000&quot;&gt;
         |       &lt;msg&gt;Command completed successfully&lt;/msg&gt;
         |     &lt;/result&gt;
         |     &lt;resData&gt;
         |       &lt;domain:infData xmlns:domain=&quot;urn:ietf:params:xml:ns:domain-1.0&quot;&gt;
         |         &lt;domain:name&gt;eppspecskowh0007.both.example&lt;/domain:name&gt;
         |         &lt;domain:roid&gt;D6-EPPSPEC&lt;/domain:roid&gt;
         |         &lt;domain:status s=&quot;pendingCreate&quot;/&gt;
         |         &lt;domain:registrant&gt;eppspecskowh0004&lt;/domain:registrant&gt;
         |         &lt;domain:contact type=&quot;admin&quot;&gt;eppspecskowh0004&lt;/domain:contact&gt;
         |         &lt;domain:contact type=&quot;tech&quot;&gt;eppspecskowh0004&lt;/domain:contact&gt;
         |         &lt;domain:clID&gt;registrar-one&lt;/domain:clID&gt;
         |         &lt;domain:crID&gt;registrar-one&lt;/domain:crID&gt;
         |         &lt;domain:crDate&gt;2026-12-21T11:19:40.931Z&lt;/domain:crDate&gt;
         |         &lt;domain:authInfo&gt;
         |           &lt;domain:pw&gt;********&lt;/domain:pw&gt;
         |         &lt;/domain:authInfo&gt;
         |       &lt;/domain:infData&gt;
         |     &lt;/resData&gt;
         |     &lt;extension&gt;
         |       &lt;launch:infData xmlns:launch=&quot;urn:ietf:params:xml:ns:launch-1.0&quot;&gt;
         |         &lt;launch:phase&gt;landrush&lt;/launch:phase&gt;
         |         &lt;launch:applicationID&gt;APP-5-09FB18A9&lt;/launch:applicationID&gt;
         |         &lt;launch:status s=&quot;pendingValidation&quot;/&gt;
         |       &lt;/launch:infData&gt;
         |     &lt;/extension&gt;
         |     &lt;trID&gt;
         | … 5 more lines
  step      info by another registrar, as registrar-two
  sent
       1 | &lt;?xml version=&quot;1.0&quot; encoding=&quot;UTF-8&quot;?&gt;
       2 | &lt;epp xmlns=&quot;urn:ietf:params:xml:ns:epp-1.0&quot;&gt;
       3 |   &lt;command&gt;
       4 |     &lt;info&gt;
       5 |       &lt;domain:info xmlns:domain=&quot;urn:ietf:params:xml:ns:domain-1.0&quot;&gt;
       6 |         &lt;domain:name&gt;eppspecskowh0007.both.example&lt;/domain:name&gt;
       7 |       &lt;/domain:info&gt;
       8 |     &lt;/info&gt;
       9 |     &lt;extension&gt;
      10 |       &lt;launch:info xmlns:launch=&quot;urn:ietf:params:xml:ns:launch-1.0&quot;&gt;
      11 |         &lt;launch:phase&gt;landrush&lt;/launch:phase&gt;
      12 |         &lt;launch:applicationID&gt;APP-5-09FB18A9&lt;/launch:applicationID&gt;
      13 |       &lt;/launch:info&gt;
      14 |     &lt;/extension&gt;
      15 |     &lt;clTRID&gt;eppspecskowh-0mxx6neok-15&lt;/clTRID&gt;
      16 |   &lt;/command&gt;
      17 | &lt;/epp&gt;
  received
       1 | &lt;?xml version=&quot;1.0&quot; encoding=&quot;UTF-8&quot; standalone=&quot;no&quot;?&gt;
       2 | &lt;epp xmlns=&quot;urn:ietf:params:xml:ns:epp-1.0&quot;&gt;
         |   &lt;response&gt;
  &gt;      |     &lt;result code=&quot;2303&quot;&gt;
         |       &lt;msg&gt;Object does not exist: no such application for this name&lt;/msg&gt;
         |     &lt;/result&gt;
         |     &lt;trID&gt;
         |       &lt;clTRID&gt;eppspecskowh-0mxx6neok-15&lt;/clTRID&gt;
         |       &lt;svTRID&gt;REF-1a2985423b1-15&lt;/svTRID&gt;
         |     &lt;/trID&gt;
         |   &lt;/response&gt;
         | &lt;/epp&gt;
  compared  - the reference registry in launch/security/foreign-info@both.example:landrush, + this server
         | @@ -1,2 +1,2 @@
         | -result code=&quot;2201&quot; { msg &quot;Authorization error: another registrar sponsors the application&quot; }
         | +result code=&quot;2303&quot; { msg &quot;Object does not exist: no such application for this name&quot; }
         |  trID { clTRID &quot;[clTRID]&quot;; svTRID &quot;[svTRID]&quot; }

  rerun     eppspec run --reference --fault foreign-info-wrong-code --fault policy-error-wrong-code --fault unsupported-check-form-wrong-code launch/security/foreign-info@both.example:landrush</failure>
        </testcase>
    </testsuite>
</testsuites>
