<!-- Keep a wall on the right for 15 minutes with no map, and feed at each feeder on the way. -->
<root BTCPP_format="4" main_tree_to_execute="WallFollowing">
  <include path="feed.xml"/>
  <BehaviorTree ID="WallFollowing">
    <StateMachine>
      <State name="Live">
        <Transition after="900" to="success"/>
        <State name="Search">
          <Transition to="Feed">
            <SeeDock within="1.5" other_than="{feeder}" dock="{feeder}" staging="{staging}"/>
          </Transition>
          <State name="Follow" on_success="LeaveIsland">
            <FollowWall until="island"/>
          </State>
          <State name="LeaveIsland" on_success="Follow" on_failure="Follow">
            <Wander/>
          </State>
        </State>
        <State name="Feed" on_success="Search" on_failure="Search">
          <SubTree ID="Feed" _autoremap="true"/>
        </State>
      </State>
    </StateMachine>
  </BehaviorTree>
</root>
