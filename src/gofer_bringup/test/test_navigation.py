import numpy as np
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import ComputePathToPose, NavigateToPose

from gofer_bringup.session import simulate
from gofer_core.pose import Pose
from gofer_ros import convert
from gofer_ros.action_client import Call


def test_every_node_in_a_process_of_its_own_in_real_time(office):
    with simulate(office(), lockstep=False, composed=False) as session:
        outcome = session.go(Pose(3.5, 4.9, 0.0), timeout=120)
    assert (outcome.reason, session.operator.contacts) == ("arrived", 0)
    assert outcome.miss < 0.08


def test_rclpy_has_no_cause_to_warn_of_too_many_timers(office, capfd):
    with simulate(office(robot="learner"), lockstep=False) as session:
        session.wait(lambda: False, 1.0)
    assert "number of timers" not in capfd.readouterr().err


def test_a_corridor_that_turns_out_to_be_blocked_is_driven_round(office):
    blockade = [(7.5, y, 0.3) for y in (4.4, 4.9, 5.4)]
    with simulate(office(blockade), lockstep=True) as session:
        outcome = session.go(Pose(10.5, 4.9), keep_heading=False)
    assert (outcome.reason, session.operator.contacts) == ("arrived", 0)


def test_a_sealed_room_is_given_up_after_recoveries(office):
    with simulate(office([(3.5, 8.45, 0.45)]), lockstep=True) as session:
        outcome = session.go(Pose(3.5, 7.1), timeout=200)
    assert (outcome.success, session.operator.contacts) == (False, 0)
    assert "No way from" in outcome.reason


def test_the_planners_reason_outlasts_the_refusal_of_its_empty_path(office, tmp_path):
    (tree := tmp_path / "careless.xml").write_text(
        '<root><BehaviorTree ID="T"><Sequence><ForceSuccess>'
        '<ComputePathToPose goal="{goal}" path="{path}"/></ForceSuccess>'
        '<FollowPath path="{path}"/></Sequence></BehaviorTree></root>'
    )
    goal = NavigateToPose.Goal(pose=convert.stamped(Pose(50.0, 0.0), 0), behavior_tree=str(tree))
    with simulate(office(), lockstep=True) as session:
        call = Call(session.operator, session.operator.navigator, goal)
        assert session.wait(lambda: call.done, 20)
    assert call.result.error_code == ComputePathToPose.Result.GOAL_OUTSIDE_MAP


def test_a_new_goal_replaces_the_old_and_a_cancel_stops_the_robot(office):
    with simulate(office(), lockstep=True) as session:
        operator = session.operator
        first = operator.send(Pose(17.9, 2.4))
        session.wait(lambda: False, 4)
        assert 14 < operator.remaining < 18
        second = operator.send(Pose(1.0, 9.0))
        session.wait(lambda: False, 6)
        assert (first.reason, second.done) == ("replaced by a newer goal", False)
        second.cancel()
        session.wait(lambda: False, 2)
    assert second.reason == "cancelled"
    steps = np.hypot(*np.diff(operator.truth.positions(), axis=0).T)
    assert steps[-45] > 0.005
    assert steps[-20:].sum() < 0.001


def test_a_goal_clicked_in_rviz_is_driven_to(office):
    goal = Pose(3.0, 4.9)
    with simulate(office(), lockstep=True) as session:
        operator = session.operator
        operator.publisher(PoseStamped, "goal_pose")(convert.stamped(goal, 0.0))
        assert session.wait(lambda: operator.truth.poses[-1].distance_to(goal) < 0.05, 30)
