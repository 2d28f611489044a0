<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[2][2]"> 1..3 </array>
    <array id="y" size="[3]">
      <domain for="y[0]"> 0 1 </domain>
      <domain for="others"> 0..2 </domain>
    </array>
    <var id="hue" type="symbolic"> red green </var>
  </variables>
  <constraints>
    <allDifferent><matrix> x[][] </matrix></allDifferent>
    <block note="sums">
      <group>
        <sum><list> %... </list><condition> (le,4) </condition></sum>
        <args> x[0][] </args>
        <args> x[1][] </args>
      </group>
    </block>
    <slide>
      <list collect="2"> y[] </list>
      <intension> le(dist(%0,%1),1) </intension>
    </slide>
    <ordered><list> y[1..2] </list><operator> le </operator></ordered>
    <element><list> x[0][] </list><index> y[0] </index><value> 1 </value></element>
    <extension><list> hue y[2] </list><supports> (red,*)(green,2) </supports></extension>
    <instantiation><list> x[1][1] </list><values> 1 </values></instantiation>
  </constraints>
</instance>
