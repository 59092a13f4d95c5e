<!-- To the goal with no planner: straight at it, and round whatever is in the way. -->
<root BTCPP_format="4" main_tree_to_execute="ByBug2">
  <BehaviorTree ID="ByBug2">
    <Bug2 goal="{goal}"/>
  </BehaviorTree>
</root>
