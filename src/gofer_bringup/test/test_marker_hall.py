"""Localizing and mapping in a hall with markers on its walls."""

import itertools
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.parameter import Parameter
from std_msgs.msg import String

from gofer_bringup.benchmarks.landmarks import aligned_rmse
from gofer_core.errors import BadInput
from gofer_core.marker_file import save_markers
from gofer_core.pose import Array, Pose
from gofer_core.sightings import Sightings
from gofer_localization.by_markers import MarkerLocalizer
from gofer_localization.landmark_node import LandmarkLocalizerNode
from gofer_localization.localizer import State
from gofer_mapping.landmark_replay import chart
from gofer_mapping.landmark_slam import LandmarkSlam, LandmarkSlamSettings
from gofer_matching.pose_filter import rotation
from gofer_msgs import msg
from gofer_ros import convert, qos
from gofer_ros.domain import private_domain
from gofer_ros.ledger import Ledger
from gofer_ros.lockstep import Lockstep
from gofer_ros.node import Node
from gofer_ros.process import Process
from gofer_ros.sightings import sightings_message
from gofer_ros.tf import Transforms

RATE = 5.0  # pictures a second
START = Pose(2.0, 1.5, 0.0)
WIDTH, DEPTH = 14.0, 8.0  # metres
LAP = [Pose(0.08)] * 125 + [Pose(yaw=math.pi / 20)] * 10 + [Pose(0.08)] * 62
LAP = 2 * [*LAP, *[Pose(yaw=math.pi / 20)] * 10]  # steps, 1.5 m from the long walls

_PLACES = [(x, y) for x in (3.5, 7.0, 10.5) for y in (0.0, DEPTH)]
_PLACES += [(x, y) for x in (0.0, WIDTH) for y in (1.0, 2.5, 5.5, 7.0)]
MARKERS = {number: np.array(place) for number, place in enumerate(_PLACES, 10)}

_REACH, _HALF_VIEW = 4.0, 0.6  # metres and radians
_RANGE_NOISE, _BEARING_NOISE = 0.015, 0.004  # a share, and radians


class Hall:
    """The wheels are 2% too large and veer. Of the markers' numbers, a share is `misread`."""

    def __init__(self, seed: int, misread: float = 0.0) -> None:
        self.truth, self.markers = START, dict(MARKERS)
        self._rng, self._misread = np.random.default_rng(seed), misread
        self._time, self._odom_from_base = 0.0, Pose(-3.0, 5.0, 1.0)

    def drive(self, steps: list[Pose]) -> Iterator[Sightings]:
        for step in steps:
            slip = self._rng.normal(0, (0.01, 0.01)) * math.sqrt(step.x + abs(step.yaw))
            turn = 1.01 * step.yaw + 0.004 * step.x + slip[1] / 2
            self._odom_from_base @= Pose.arc(0.98 * step.x + slip[0], turn)
            self._time, self.truth = self._time + 1 / RATE, self.truth @ step
            yield self._look()

    def _look(self) -> Sightings:
        numbers: list[int] = []
        points: list[Array] = []
        covariances: list[Array] = []
        for number, place in self.markers.items():
            point = self.truth.inverse().apply(place)
            reach, bearing = math.hypot(*point), math.atan2(point[1], point[0])
            if reach < _REACH and abs(bearing) < _HALF_VIEW:
                axes = rotation(bearing)[:2, :2] * (reach * _RANGE_NOISE, reach * _BEARING_NOISE)
                wrong = self._rng.random() < self._misread
                numbers.append(int(self._rng.choice(list(MARKERS))) if wrong else number)
                points.append(point + axes @ self._rng.normal(size=2))
                covariances.append(axes @ axes.T)
        seen = np.reshape(points, (-1, 2)), np.reshape(covariances, (-1, 2, 2))
        return Sightings(self._time, self._odom_from_base, tuple(numbers), *seen)


STAND = [Pose()] * 5
BEFORE_TWO = Pose(11.5, 1.75, 0.0)
BEFORE_ONE = Pose(7.0, 2.0, -math.pi / 2)
BEFORE_NONE = Pose(7.0, 4.0, 0.0)


def follow(localizer, hall, steps):
    """The states that it went through, each once, and its errors while it was tracking."""
    states, errors = [], []
    for sightings in hall.drive(steps):
        estimate = localizer.update(sightings)
        states.append(estimate.state.value)
        if estimate.state is State.TRACKING:
            errors.append(estimate.map_from_base.distance_to(hall.truth))
    return [state for state, _ in itertools.groupby(states)], np.array(errors)


def started(place=START, seed=0, misread=0.0):
    localizer, hall = MarkerLocalizer(MARKERS), Hall(seed, misread)
    hall.truth = place
    localizer.start_at(place)
    assert follow(localizer, hall, STAND)[0] == ["tracking"]
    return localizer, hall


@pytest.mark.parametrize("misread", [0.0, 0.1])
@pytest.mark.parametrize("seed", range(3))
def test_it_finds_itself_and_keeps_track(seed, misread):
    states, errors = follow(MarkerLocalizer(MARKERS), Hall(seed, misread), 2 * LAP)
    assert states == ["searching", "tracking"]
    assert len(errors) > 1.8 * len(LAP)
    assert errors.mean() < 0.05
    assert errors.max() < 0.3


def test_the_stated_doubt_covers_the_error():
    localizer, hall = started()
    surprises = []
    for sightings in hall.drive(2 * LAP):
        estimate = localizer.update(sightings)
        error = estimate.map_from_base.position - hall.truth.position
        surprises.append(error @ np.linalg.solve(estimate.covariance[:2, :2], error))
    assert 0.2 < np.mean(surprises) < 3  # 2 if it is exact


def test_one_marker_is_not_enough_however_long_it_is_seen():
    hall = Hall(0)
    hall.truth = BEFORE_ONE
    assert follow(MarkerLocalizer(MARKERS), hall, 40 * STAND)[0] == ["searching"]


def test_two_markers_that_are_seen_in_turn_are_enough():
    hall = Hall(0)
    hall.truth = Pose(12.0, 4.0, -0.9)
    states, errors = follow(MarkerLocalizer(MARKERS), hall, [Pose(yaw=0.1)] * 18)
    assert states == ["searching", "tracking"]
    assert errors.max() < 0.2


def test_a_kidnapped_robot_is_lost_at_one_marker_and_found_at_two():
    localizer, hall = started(BEFORE_TWO)
    hall.truth = BEFORE_ONE
    assert follow(localizer, hall, 4 * STAND)[0][-1] == "lost"
    states, errors = follow(localizer, hall, [Pose(yaw=math.pi / 20)] * 10 + [Pose(0.08)] * 60)
    assert states == ["lost", "tracking"]
    assert errors[-1] < 0.1


def test_with_no_marker_the_doubt_grows_until_it_is_lost():
    localizer, hall = started()
    hall.markers = {}
    states, errors = follow(localizer, hall, LAP)
    assert states == ["tracking", "lost"]
    assert 30 < len(errors) < 125
    assert errors.max() < 0.3
    hall.markers = MARKERS
    states, errors = follow(localizer, hall, LAP)
    assert states == ["lost", "tracking"]
    assert errors[-1] < 0.1


def test_a_slip_is_mended_without_a_stop():
    localizer, hall = started(BEFORE_TWO)
    hall.truth @= Pose(-0.15, 0.0, 0.12)
    assert follow(localizer, hall, 2 * STAND)[0] == ["tracking"]
    error = hall.truth.inverse() @ localizer.update(*hall.drive([Pose()])).map_from_base
    assert (error.x, error.yaw) == pytest.approx((0, 0), abs=0.05)


def test_a_marker_that_was_moved_stops_the_robot_once():
    localizer, hall = started()
    hall.markers[12] = MARKERS[12] + (1.5, 0)
    assert follow(localizer, hall, LAP)[0] == ["tracking", "lost", "tracking"]
    assert localizer.misplaced == {12}
    states, errors = follow(localizer, hall, LAP)
    assert states == ["tracking"]
    assert errors.max() < 0.2


def test_a_hint_that_the_markers_in_view_deny_is_dropped():
    localizer, hall = started(BEFORE_TWO)
    localizer.start_at(Pose())
    states, errors = follow(localizer, hall, STAND)
    assert states == ["tracking"]
    assert errors.max() < 0.1


def test_a_hint_against_the_tracked_pose_stops_the_robot_until_it_is_repeated():
    localizer, hall = started(BEFORE_NONE)
    for state in ("lost", "tracking"):
        localizer.start_at(START)
        assert follow(localizer, hall, STAND)[0] == [state]


@pytest.mark.parametrize(
    ("place", "state"),
    [(BEFORE_ONE, "tracking"), (BEFORE_NONE, "searching"), (Pose(3.5, 2, -1.6), "searching")],
)
def test_a_remembered_pose_waits_for_a_marker_that_bears_it_out(place, state):
    localizer, hall = MarkerLocalizer(MARKERS), Hall(0)
    hall.truth = place
    localizer.recall(BEFORE_ONE)
    assert follow(localizer, hall, STAND)[0][-1] == state


@contextmanager
def running(kind, **values):
    """A node under test, a bare one beside it, and their lockstep."""
    overrides = [Parameter(name, value=value) for name, value in values.items()]
    with private_domain(), Process() as process:
        ledger = Ledger()
        node = process.add(kind, lockstep=ledger, parameter_overrides=overrides)
        yield node, process.add(partial(Node, "other"), lockstep=ledger), Lockstep(process, ledger)


def test_the_node_tells_its_state_and_pose_and_remembers_it(tmp_path):
    save_markers(tmp_path / "hall.markers.yaml", MARKERS)
    values = {"markers": str(tmp_path / "hall.markers.yaml"), "memory": str(tmp_path / "poses")}
    hall = Hall(0)
    hall.truth = BEFORE_TWO
    for steps in (STAND + [Pose(yaw=0.1)] * 6, STAND):  # in the end it sees one marker
        with running(LandmarkLocalizerNode, **values) as (_, other, lockstep):
            states, poses, transforms = [], [], Transforms(other)
            other.subscribe(String, "localization_state", qos.LATCHED, states.append)
            other.subscribe(PoseWithCovarianceStamped, "amcl_pose", qos.LATCHED, poses.append)
            publish = other.publisher(msg.Sightings, "sightings")
            lockstep.start()
            for sightings in hall.drive(steps):
                publish(sightings_message(sightings))
                lockstep.settle()
        assert len(sightings.numbers) == 1
        assert [state.data for state in states] == ["searching", "tracking"]
        assert convert.pose_of(poses[-1].pose.pose).distance_to(hall.truth) < 0.1
        placed = transforms.pose("map", "odom") @ sightings.odom_from_base
        assert placed.distance_to(hall.truth) < 0.1


@pytest.mark.parametrize(
    ("values", "words"), [({}, "markers:=PATH"), ({"by": "stars"}, "'markers' or 'lines'")]
)
def test_the_node_refuses_to_start_without_a_method(values, words):
    with pytest.raises(BadInput, match=words), running(LandmarkLocalizerNode, **values):
        pass


def surveyed(hall, steps, slam=None):
    slam = slam or LandmarkSlam(start=hall.truth)
    for sightings in hall.drive([Pose(), *steps]):
        pose = slam.update(sightings)
    return slam, pose


def map_error(landmarks, markers=MARKERS):
    return aligned_rmse(np.array([landmarks[n] for n in markers]), np.array([*markers.values()]))


@pytest.mark.parametrize("misread", [0.0, 0.2])
def test_two_laps_map_every_marker(misread):
    hall = Hall(0, misread)
    slam, pose = surveyed(hall, 2 * LAP)
    assert slam.landmarks.keys() == MARKERS.keys()
    assert map_error(slam.landmarks) < 0.1
    assert map_error(slam.survey().solve().landmarks) < 0.1
    assert pose.distance_to(hall.truth) < 0.2


def test_the_graph_mends_the_path_before_the_loop_closed():
    hall, truth, drive = Hall(1), [], []
    for sightings in hall.drive(2 * LAP):
        drive.append(sightings)
        truth.append(hall.truth.position)
    graph, ekf = (chart(drive, LandmarkSlamSettings(), way).trajectory for way in (True, False))
    errors = [aligned_rmse(path.positions(), np.array(truth)) for path in (graph, ekf)]
    assert errors[0] < min(0.05, errors[1])


def test_markers_whose_numbers_cannot_be_read_are_told_by_their_places():
    hall = Hall(0)
    slam, _ = surveyed(hall, 2 * LAP)
    for sightings in hall.drive(2 * LAP):
        pose = slam.update(replace(sightings, numbers=(-1,) * len(sightings.numbers)))
    assert pose.distance_to(hall.truth) < 0.2
    assert map_error(slam.landmarks) < 0.1


def test_a_slip_does_not_bend_the_map():
    hall = Hall(0)
    slam, _ = surveyed(hall, 2 * LAP + LAP[:115])
    hall.truth @= Pose(-0.3, 0.0, 0.25)
    _, pose = surveyed(hall, STAND, slam)
    assert pose.distance_to(hall.truth) < 0.2
    assert map_error(slam.survey().solve().landmarks) < 0.1


def test_a_marker_that_is_glimpsed_only_twice_is_not_mapped():
    hall = Hall(0)
    hall.truth = BEFORE_ONE
    slam, _ = surveyed(hall, [Pose()])
    assert not slam.landmarks
    assert list(surveyed(hall, [], slam)[0].landmarks) == [12]
