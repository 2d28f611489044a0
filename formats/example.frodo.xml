<instance>
  <presentation name="channels" maximize="true" format="XCSP 2.1_FRODO"/>
  <agents nbAgents="2">
    <agent name="east"/>
    <agent name="west"/>
  </agents>
  <domains nbDomains="1">
    <domain name="channels" nbValues="3">1..3</domain>
  </domains>
  <variables nbVariables="2">
    <variable name="e" domain="channels" agent="east"/>
    <variable name="w" domain="channels" agent="west"/>
  </variables>
  <relations nbRelations="1">
    <relation name="gain" arity="2" nbTuples="5" semantics="soft" defaultCost="1">
      -infinity: 1 1|2 2|3 3|4: 1 3|3 1
    </relation>
  </relations>
  <constraints nbConstraints="1">
    <constraint name="link" arity="2" scope="e w" reference="gain"/>
  </constraints>
</instance>
