<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="eppspec" tests="4" skipped="0" failures="0" errors="0" time="8.197">
    <testsuite name="core" tests="1" skipped="0" errors="0" failures="0" time="0.742">
        <testcase name="core/greeting/on-connect" classname="core" time="0.742"/>
    </testsuite>
    <testsuite name="launch" tests="3" skipped="0" errors="0" failures="0" time="5.081">
        <testcase name="launch/check/unsupported-form/avail@overlap.example" classname="launch" time="1.279"/>
        <testcase name="launch/create/wrong-phase/inactive@landrush.example" classname="launch" time="1.851"/>
        <testcase name="launch/security/foreign-info@landrush.example" classname="launch" time="1.950"/>
    </testsuite>
</testsuites>
