"""Nav2's nodes, against servers that a test plays itself. A tick is 0.1 s."""

import math
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nav2_msgs import action, srv
from nav_msgs.msg import Odometry, Path
from sensor_msgs.msg import BatteryState
from std_msgs.msg import String
from std_srvs.srv import Empty
from tf2_msgs.msg import TFMessage

from gofer_core.errors import BadInput
from gofer_core.grid import OCCUPIED, Grid
from gofer_core.polyline import distances_along, resampled
from gofer_core.pose import STILL, Pose, Velocity
from gofer_core.robot import Robot
from gofer_core.scan import Sweep
from gofer_core.zones import Zones
from gofer_executive.leaves.context import Context
from gofer_executive.leaves.poses import goal_at, has_heading
from gofer_executive.leaves.registry import load_tree
from gofer_executive.paths import nearest_along, short_of_end
from gofer_executive.tree import Blackboard
from gofer_msgs.msg import Sweep as SweepMessage
from gofer_ros import convert, frames, qos, velocity_topic
from gofer_ros.action_server import Server
from gofer_ros.domain import private_domain
from gofer_ros.ledger import Ledger
from gofer_ros.lockstep import Lockstep
from gofer_ros.node import Node
from gofer_ros.process import Process
from gofer_ros.tf import moving_transform


class Stage:
    def __init__(self, process, folder):
        self.process, self.ledger, self.file = process, Ledger(), folder / "tree.xml"
        self.peer = self.node("peer")
        self.board = Blackboard(Context(self.node("trees")))
        self.publish_tf = self.peer.publisher(TFMessage, "tf")
        self.lockstep, self.pose = Lockstep(process, self.ledger), Pose()
        self.lockstep.start()

    def node(self, name):
        return self.process.add(partial(Node, name), lockstep=self.ledger)

    def serve(self, kind, name, node=None):
        """The list of goals that it gets."""
        goals = []
        Server(node or self.peer, kind, name, goals.append)
        return goals

    def load(self, body, **entries):
        self.file.write_text(f"<root><BehaviorTree>{body}</BehaviorTree></root>")
        self.board = Blackboard(self.board.context, **entries)
        self.tree = load_tree(str(self.file)).build(self.board)

    def ticks(self, count=1, step=0.1, speed=0.0):
        letters = ""
        for _ in range(count):
            self.ledger.time += step
            self.pose @= Pose(speed * step)
            self.publish_tf(moving_transform(self.ledger.time, frames.MAP, frames.ODOM, Pose()))
            self.publish_tf(moving_transform(self.ledger.time, frames.ODOM, frames.BASE, self.pose))
            self.lockstep.settle()
            self.tree.tick_once()
            self.lockstep.settle()
            letters += self.tree.status.name[0].lower()
        return letters


@pytest.fixture
def stage(tmp_path):
    with private_domain(), Process() as process:
        yield Stage(process, tmp_path)


def path(*points):
    return convert.path_message(np.array([(x, y, 0.0) for x, y in points]), 0)


def test_halting_a_branch_cancels_its_goal(stage):
    goals = stage.serve(action.Spin, "spin")
    stage.load('<Timeout msec="300"><Spin spin_dist="2"/></Timeout>')
    assert (stage.ticks(3), goals[0].request.target_yaw, goals[0].active) == ("rrr", 2.0, True)
    assert (stage.ticks(), goals[0].active) == ("f", False)


def test_a_new_path_replaces_the_running_goal(stage):
    goals = stage.serve(action.FollowPath, "follow_path")
    stage.load('<FollowPath path="{path}" error_code_id="{code}"/>', path=path((0, 0), (1, 0)))
    stage.ticks(3)
    stage.board["path"] = path((0, 0), (2, 0))
    assert stage.ticks(3) == "rrr"
    assert [goal.request.path.poses[-1].pose.position.x for goal in goals] == [1, 2]
    goals[1].abort(105, "stuck")
    assert (stage.ticks(), stage.board["code"], stage.board.record.why) == ("f", 105, "stuck")


@pytest.mark.parametrize(
    ("body", "kind", "name", "again"),
    [
        ('<FollowPath path="{path}"/>', action.FollowPath, "follow_path", True),
        ("<DriveOnHeading/>", action.DriveOnHeading, "drive_on_heading", False),
    ],
)
def test_a_lost_goal_goes_to_the_next_server_unless_it_is_relative(stage, body, kind, name, again):
    lost = stage.serve(kind, name)
    stage.load(body, path=Path())
    stage.ticks(2)
    assert len(lost) == 1
    for server in [each for each in stage.peer.waitables if isinstance(each, Server)]:
        server.destroy()
    stage.ledger.servers.discard(f"/{name}")
    stage.process.spin_until(lambda: not stage.peer.count_publishers(f"/{name}/_action/status"))
    if again:
        assert stage.ticks(30, step=1.0) == "r" * 30
        goals = stage.serve(kind, name, stage.node("successor"))
        stage.board.context.action(kind, name)  # which waits until it is connected
        stage.ticks()
        goals[0].succeed()
    assert stage.ticks(step=1.0) == ("s" if again else "f")


@pytest.mark.parametrize("body", ["<Spin/>", "<ClearEntireCostmap/>"])
def test_a_server_that_was_never_there_is_named(stage, body):
    stage.load(body)
    assert stage.ticks(7, step=1.0) == "rrrrrrf"
    assert "is its node running?" in stage.board.record.why


def test_a_planner_that_never_answers_times_out(stage):
    goals = stage.serve(action.ComputePathToPose, "compute_path_to_pose")
    stage.load('<ComputePathToPose goal="1;2" error_code_id="{code}"/>')
    assert (stage.ticks(3, step=20.0), stage.board["code"], goals[0].active) == ("rrf", 207, False)


def test_a_free_heading_survives_planning_and_smoothing(stage):
    plans = stage.serve(action.ComputePathToPose, "compute_path_to_pose")
    smoothings = stage.serve(action.SmoothPath, "smooth_path")
    stage.load(
        """<Sequence><ComputePathToPose goal="1;0" start="0;odom;3;0;0;0;0;0;1" path="{p}"/>
           <SmoothPath unsmoothed_path="{p}" smoothed_path="{p}"/></Sequence>"""
    )
    for goals in (plans, smoothings):
        stage.ticks()
        goals[0].succeed(path=path((3, 0), (1, 0)))
    assert stage.ticks() == "s"
    assert (plans[0].request.use_start, plans[0].request.start.header.frame_id) == (True, "odom")
    assert [has_heading(pose) for pose in stage.board["p"].poses] == [True, False]


def test_asking_whether_a_path_is_valid_does_not_interrupt_following_it(stage):
    verdict = srv.IsPathValid.Response(is_valid=True)
    stage.peer.serve(srv.IsPathValid, "is_path_valid", lambda _: verdict)
    goals = stage.serve(action.FollowPath, "follow_path")
    stage.load(
        '<ReactiveSequence><IsPathValid path="{p}"/><FollowPath path="{p}"/></ReactiveSequence>',
        p=path((0, 0), (1, 0)),
    )
    assert (stage.ticks(9), [goal.active for goal in goals]) == ("r" * 9, [True])
    verdict.is_valid = False
    assert "f" in stage.ticks(3)
    assert [goal.active for goal in goals] == [False]


def test_a_service_is_asked_once(stage):
    requests = []
    stage.peer.serve(Empty, "reinitialize_global_localization", requests.append)
    stage.load("<ReinitializeGlobalLocalization/>")
    assert (stage.ticks(2), len(requests)) == ("rs", 1)


@pytest.mark.parametrize(
    ("tag", "ports", "speed", "expected"),
    [
        ("DistanceController", 'distance="0.25"', 1.0, "srrsrrs"),
        ("DistanceController", "", 0.0, "srrrrrr"),
        ("SpeedController", 'min_rate="2.5" max_rate="7"', 1.0, "srsrsrs"),
        ("SpeedController", 'min_rate="2.9" max_rate="7"', 0.0, "srsrrrs"),
        ("GoalUpdatedController", "", 1.0, "srrrrrr"),
    ],
)
def test_replanning_waits_for_its_cause(stage, tag, ports, speed, expected):
    stage.load(f"<{tag} {ports}><AlwaysSuccess/></{tag}>", goal=goal_at(1, 1))
    assert stage.ticks(7, speed=speed) == expected


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("<GoalUpdated/>", "ffsf"),
        ("<GlobalUpdatedGoal/>", "sfsf"),
        ("<GoalUpdatedController><AlwaysSuccess/></GoalUpdatedController>", "srsr"),
        ("<SpeedController><AlwaysSuccess/></SpeedController>", "srsr"),
        ("<ReactiveFallback><GoalUpdated/><Wait/></ReactiveFallback>", "rrsr"),
    ],
)
def test_a_new_goal_is_noticed_once(stage, body, expected):
    stage.load(body, goal=goal_at(1, 1))
    before = stage.ticks(2)
    stage.board["goal"] = goal_at(2, 1)
    assert before + stage.ticks(2) == expected


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ('<GoalReached goal="0.4;0"/>', "fssss"),
        ('<DistanceTraveled distance="0.15"/>', "ffsfs"),
        ('<PathExpiringTimer seconds="0.15" path="{none}"/>', "ffsfs"),
        ('<ArePosesNear ref_pose="0;base_footprint;0;0;0;0;0;0;1" target_pose="0.75;0"/>', "ffsss"),
        ('<TransformAvailable child="base_footprint" parent="map"/>', "s"),
        ('<TransformAvailable child="moon" parent="map"/>', "f"),
        ('<AreErrorCodesPresent error_code="204" error_codes_to_check="{204,205}"/>', "s"),
        ('<WouldAPlannerRecoveryHelp error_code="308"/>', "s"),
        ('<WouldAPlannerRecoveryHelp error_code="206"/>', "f"),
        ('<WouldAControllerRecoveryHelp error_code="105"/>', "s"),
        ('<WouldAControllerRecoveryHelp error_code="{unset}"/>', "f"),
    ],
)
def test_a_condition_while_driving_at_a_metre_a_second(stage, body, expected):
    stage.load(body)
    assert stage.ticks(len(expected), speed=1.0) == expected


def test_the_battery_and_a_selector_follow_their_topics(stage):
    stage.load(
        """<Sequence><PlannerSelector default_planner="GridBased" selected_planner="{planner}"/>
           <IsBatteryLow min_battery="0.2"/><IsBatteryCharging/></Sequence>"""
    )
    assert (stage.ticks(), stage.board["planner"]) == ("f", "GridBased")
    stage.peer.publisher(String, "planner_selector", qos.LATCHED)(String(data="rrt"))
    publish = stage.peer.publisher(BatteryState, "battery_state")
    for charge, status, expected in [(0.3, 1, "f"), (0.1, 2, "f"), (0.1, 1, "s")]:
        publish(BatteryState(percentage=charge, power_supply_status=status))
        assert stage.ticks() == expected
    assert stage.board["planner"] == "rrt"


def test_a_much_longer_path_near_the_goal_is_waited_out(stage):
    stage.load(
        '<PathLongerOnApproach path="{p}"><Wait wait_duration="0.2"/></PathLongerOnApproach>'
    )
    short, detour = path((0, 0), (1, 0)), path((0, 0), (0, 2), (1, 0))
    letters = ""
    for each in (short, detour, short, detour, detour, detour, detour):
        stage.board["p"] = each
        letters += stage.ticks()
    assert letters == "srsrrss"


def test_a_goal_that_was_crossed_between_two_looks_is_passed(stage):
    goals = [goal_at(1, 0.2), goal_at(1, 3), goal_at(2, 0)]
    stage.load('<RemovePassedGoals input_goals="{g}" output_goals="{g}" radius="0.3"/>', g=goals)
    stage.ticks()
    assert stage.board["g"] is goals
    stage.ticks(step=2.0, speed=1.0)
    assert stage.board["g"] == goals[1:]


def test_a_sparse_path_is_cut_between_its_poses(stage):
    stage.load(
        """<Sequence><ConcatenatePaths input_path1="{a}" input_path2="{b}" output_path="{p}"/>
           <TruncatePath input_path="{p}" output_path="{p}" distance="1"/>
           <GetPoseFromPath path="{p}" index="-1" pose="{end}"/></Sequence>""",
        a=path((0, 0), (2, 0)),
        b=path((2, 3)),
    )
    assert stage.ticks() == "s"
    assert tuple(convert.pose_of(stage.board["end"].pose)) == pytest.approx((2, 2, math.pi / 2))


PLACES = st.tuples(*[st.integers(-50, 50).map(lambda tenths: tenths / 10)] * 2)
LINES = st.lists(PLACES, min_size=1, max_size=6).map(np.array)


@given(LINES, PLACES)
def test_the_nearest_point_is_that_of_the_same_line_drawn_densely(points, place):
    along, gap = nearest_along(points, np.array(place))
    assert gap == pytest.approx(np.hypot(*(resampled(points, 0.005) - place).T).min(), abs=0.005)
    there = [np.interp(along, distances_along(points), axis) for axis in points.T]
    assert math.dist(there, place) == pytest.approx(gap, abs=1e-6)


@given(LINES, st.floats(0.01, 5))
def test_a_cut_lies_on_the_line_at_its_distance_from_the_end(points, distance):
    kept, cut = short_of_end(points, distance)
    gaps = np.hypot(*(points - points[-1]).T)
    assert (gaps[kept:] <= distance).all()
    assert nearest_along(points[kept - 1 : kept + 1], cut)[1] < 1e-6
    assert math.dist(cut, points[-1]) == pytest.approx(
        distance if gaps.max() > distance else gaps[0]
    )


class Senses:
    """Tells a stage of an open floor, and notes what is sent to the drive."""

    def __init__(self, stage):
        self._stage, peer, self.sent = stage, stage.peer, []
        stage.board.context.node.robot = Robot.model_validate(
            {
                "wheels": {"radius": 0.05, "track": 0.3},
                "body": {"radius": 0.2},
                "limits": {"speed": 0.5},
            }
        )
        self._odom, self._sweep = (
            peer.publisher(Odometry, "odom"),
            peer.publisher(SweepMessage, "sweep"),
        )
        self.command = velocity_topic.publisher(peer, velocity_topic.NAVIGATION, False)
        velocity_topic.subscribe(
            peer, velocity_topic.NAVIGATION, False, lambda _, velocity: self.sent.append(velocity)
        )

    def ticks(self, count, odom=True, sweep=True, speed=0.5, twist=0.0):
        letters = ""
        for _ in range(count):
            now, pose = self._stage.ledger.time, self._stage.pose
            if odom:
                message = Odometry(header=convert.header(now, frames.ODOM))
                message.pose.pose, message.twist.twist.linear.x = convert.pose_message(pose), twist
                self._odom(message)
            if sweep:
                far = np.array([[5.0, 0.0]])
                self._sweep(convert.sweep_message(Sweep(now, pose, np.zeros(2), far, far)))
            letters += self._stage.ticks(speed=speed)
        return letters


@pytest.fixture
def senses(stage):
    yield Senses(stage)
    stage.tree.stop()


STEERING = ["<Avoid/>", "<FollowWall/>", '<Seek target="50;0"/>', '<Bug2 goal="50;0"/>']


@pytest.mark.parametrize("leaf", STEERING)
def test_a_leaf_that_steers_sends_zero_when_it_is_halted(stage, senses, leaf):
    stage.load(f'<Timeout msec="300">{leaf}</Timeout>')
    assert senses.ticks(4) == "rrrf"
    assert senses.sent == [Velocity(0.5)] * 3 + [STILL]


@pytest.mark.parametrize(
    ("fault", "why"),
    [({"odom": False}, "odometry"), ({"sweep": False}, "scan"), ({"twist": math.nan}, "finite")],
)
def test_a_leaf_that_steers_stands_while_input_is_bad_and_at_last_fails(stage, senses, fault, why):
    stage.load("<Avoid/>")
    assert (senses.ticks(1) + senses.ticks(4, **fault), senses.sent[-1]) == ("rrrrr", STILL)
    assert (senses.ticks(1), senses.sent[-1]) == ("r", Velocity(0.5))
    assert "f" in senses.ticks(35, **fault)
    assert (why in stage.board.record.why, set(senses.sent[-30:])) == (True, {STILL})


@pytest.mark.parametrize(("frame", "moves"), [("map", False), ("odom", True)])
def test_doubt_about_the_pose_stops_only_a_goal_on_the_map(stage, senses, frame, moves):
    stage.load(f'<Bug2 goal="0;{frame};50;0;0;0;0;0;1"/>')
    stage.peer.publisher(String, "localization_state", qos.LATCHED)(String(data="lost"))
    senses.ticks(1)
    assert (senses.sent[-1] != STILL) == moves


@pytest.mark.parametrize("mask", ["keep_out", "speed_mask"])
def test_where_there_are_zones_doubt_stops_every_leaf_that_steers(stage, senses, mask):
    stage.board.context.zones = Zones(**{mask: Grid(np.zeros((1, 1), np.int8), 1.0, Pose())})
    stage.load("<Avoid/>")
    assert (senses.ticks(1), senses.sent[-1]) == ("r", Velocity(0.5))
    stage.peer.publisher(String, "localization_state", qos.LATCHED)(String(data="lost"))
    assert (senses.ticks(1), senses.sent[-1]) == ("r", STILL)


def test_a_leaf_that_steers_does_not_start_inside_a_keep_out_zone(stage, senses):
    stage.board.context.zones = Zones(Grid(np.full((1, 1), OCCUPIED, np.int8), 2.0, Pose(-1, -1)))
    stage.load("<Avoid/>")
    assert (senses.ticks(1), senses.sent) == ("f", [STILL])
    assert "in a keep-out zone" in stage.board.record.why


@pytest.mark.parametrize(
    ("leaf", "topic"), [("<Wander/>", "sweep"), ('<Comb trail="{t}"/>', "map")]
)
def test_a_leaf_that_is_the_first_to_listen_waits_for_a_message(stage, leaf, topic):
    stage.load(leaf, t=[])
    assert 25 < stage.ticks(35).index("f") < 33
    assert f"on `{topic}`" in stage.board.record.why


def test_a_leaf_that_steers_fails_if_the_robot_does_not_move(stage, senses):
    stage.load("<Avoid/>")
    assert senses.ticks(150, speed=0.0).index("f") > 100
    assert "no progress" in stage.board.record.why


def test_a_leaf_that_steers_gives_way_to_another_node(stage, senses):
    other, letters = Velocity(0.1, 0.2), ""
    stage.load("<Avoid/>")
    for _ in range(15):
        senses.command(other)
        letters += senses.ticks(1)
    assert (set(senses.sent), "f" in letters) == ({other}, True)
    assert "another node is driving" in stage.board.record.why


def test_a_word_that_a_port_does_not_know_is_refused(stage):
    with pytest.raises(BadInput, match="side cannot be 'rihgt'; did you mean 'right'"):
        stage.load('<FollowWall side="rihgt"/>')
