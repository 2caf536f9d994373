<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="eppspec" tests="4" skipped="0" failures="0" errors="0" time="0.222">
    <testsuite name="core" tests="1" skipped="0" errors="0" failures="0" time="0.015">
        <testcase name="core/greeting/on-connect" classname="core" time="0.015"/>
    </testsuite>
    <testsuite name="launch" tests="3" skipped="0" errors="0" failures="0" time="0.128">
        <testcase name="launch/check/unsupported-form/avail@overlap.example" classname="launch" time="0.023"/>
        <testcase name="launch/create/wrong-phase/inactive@landrush.example" classname="launch" time="0.035"/>
        <testcase name="launch/security/foreign-info@both.example:landrush" classname="launch" time="0.070"/>
    </testsuite>
</testsuites>
