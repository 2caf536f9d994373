<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="eppspec" tests="4" skipped="0" failures="0" errors="0" time="2.116">
    <testsuite name="core" tests="1" skipped="0" errors="0" failures="0" time="0.155">
        <testcase name="core/greeting/on-connect" classname="core" time="0.155"/>
    </testsuite>
    <testsuite name="launch" tests="3" skipped="0" errors="0" failures="0" time="1.449">
        <testcase name="launch/check/unsupported-form/avail@overlap.example" classname="launch" time="0.493"/>
        <testcase name="launch/create/wrong-phase/inactive@landrush.example" classname="launch" time="0.461"/>
        <testcase name="launch/security/foreign-info@landrush.example" classname="launch" time="0.495"/>
    </testsuite>
</testsuites>
