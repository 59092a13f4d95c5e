<!-- Wander for 15 minutes with no map, and feed wherever a feeder comes in sight. -->
<root BTCPP_format="4" main_tree_to_execute="Wandering">
  <include path="feed.xml"/>
  <BehaviorTree ID="Wandering">
    <StateMachine>
      <State name="Live">
        <Transition after="900" to="success"/>
        <State name="Search">
          <Transition to="Feed">
            <SeeDock within="1.5" other_than="{feeder}" dock="{feeder}" staging="{staging}"/>
          </Transition>
          <State name="Roam" on_success="Roam" on_failure="Shy">
            <Wander/>
          </State>
          <State name="Shy">
            <Transition after="3" to="Roam"/>
            <Avoid/>
          </State>
        </State>
        <State name="Feed" on_success="Search" on_failure="Search">
          <SubTree ID="Feed" _autoremap="true"/>
        </State>
      </State>
    </StateMachine>
  </BehaviorTree>
</root>
