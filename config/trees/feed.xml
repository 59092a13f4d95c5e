<!-- Into the feeder that SeeDock has found, and out again. A dark one costs a few seconds. -->
<root BTCPP_format="4" main_tree_to_execute="Feed">
  <BehaviorTree ID="Feed">
    <Sequence>
      <ForceSuccess>
        <Sequence>
          <Seek target="{staging}" within="0.25"/>
          <Enter dock="{feeder}"/>
          <Sleep msec="1500"/>
        </Sequence>
      </ForceSuccess>
      <Undock/>
    </Sequence>
  </BehaviorTree>
</root>
