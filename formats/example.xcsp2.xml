<?xml version="1.0" encoding="UTF-8"?>
<instance>
  <presentation name="shifts" format="XCSP 2.1"/>
  <domains nbDomains="1">
    <domain name="slots" nbValues="4">1..3 5</domain>
  </domains>
  <variables nbVariables="3">
    <variable name="a" domain="slots" agent="north"/>
    <variable name="b" domain="slots" agent="north"/>
    <variable name="c" domain="slots" agent="south"/>
  </variables>
  <relations nbRelations="1">
    <relation name="clash" arity="2" nbTuples="2" semantics="conflicts">1 3|2 5</relation>
  </relations>
  <predicates nbPredicates="1">
    <predicate name="before">
      <parameters>int X int Y int GAP</parameters>
      <expression><functional>le(add(X,GAP),Y)</functional></expression>
    </predicate>
  </predicates>
  <constraints nbConstraints="5">
    <constraint name="C0" arity="2" scope="a c" reference="clash"/>
    <constraint name="C1" arity="2" scope="a b" reference="before"><parameters>a b 1</parameters></constraint>
    <constraint name="C2" arity="3" scope="a b c" reference="global:allDifferent"/>
    <constraint name="C3" arity="2" scope="b c" reference="global:weightedSum">
      <parameters>[{2 b} {1 c}] <le/> 11</parameters>
    </constraint>
    <constraint name="C4" arity="2" scope="a b" reference="global:element">
      <parameters>a [3 b 5] b</parameters>
    </constraint>
  </constraints>
</instance>
