import math
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from lifecycle_msgs.srv import GetState
from nav2_msgs.srv import LoadMap
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from std_msgs.msg import String
from std_srvs.srv import Empty

from gofer_bringup import shipped
from gofer_bringup.session import simulate
from gofer_bringup.stack import Mode, Simulated, describe
from gofer_core.grid import OCCUPIED, Grid
from gofer_core.map_file import load_map, save_map
from gofer_core.pose import Pose
from gofer_ros import convert, qos

LOBBY, CORRIDOR = Pose(3.0, 2.2, 0.3), Pose(5.0, 4.9, 0.0)


@contextmanager
def running(world=None, place=LOBBY, **mode):
    """Gives the session, with the localizer's `states` so far and its newest `belief`."""
    world = world or shipped.map_file("office")
    nodes = describe(shipped.robot_file("default"), Simulated(world, place), Mode(world, **mode))
    with simulate(nodes, lockstep=True) as session:
        session.states, session.belief = [], None
        subscribe = session.operator.subscribe
        subscribe(
            String, "localization_state", qos.LATCHED, lambda m: session.states.append(m.data)
        )
        subscribe(
            PoseWithCovarianceStamped,
            "amcl_pose",
            qos.LATCHED,
            lambda m: setattr(session, "belief", convert.pose_of(m.pose.pose)),
        )
        yield session


def ask(session, kind, name, request):
    answers, client = [], session.operator.service_client(kind, name)
    assert client.wait_for_service(60)
    session.operator.call(client, request, answers.append)
    assert session.wait(lambda: answers, 5)
    return answers[0]


def is_tracking_at(session, pose):
    tracking = session.states[-1:] == ["tracking"] and session.belief
    return tracking and session.belief.distance_to(pose) < 0.05


def assert_arrives(session, goal):
    outcome = session.go(goal, timeout=200)
    assert (outcome.reason, session.operator.contacts) == ("arrived", 0)
    assert outcome.miss < 0.08


@pytest.mark.parametrize("start", [None, Pose(), Pose(16.1, 12.2, 1.0)])
def test_an_errand_is_run_from_no_start_or_a_wrong_one(start):
    with running(start=start) as session:
        assert_arrives(session, CORRIDOR)


def test_a_kidnapped_robot_stops_finds_itself_and_resumes():
    with running(start=LOBBY) as session:
        operator, goal = session.operator, Pose(10.0, 9.3)
        call = operator.send(goal)
        session.wait(lambda: False, 4)
        operator.publisher(PoseStamped, "sim/kidnap")(convert.stamped(Pose(16.1, 12.2, 1.0), 0))
        assert session.wait(lambda: "lost" in session.states, 2)
        assert session.wait(lambda: call.done, 120)
    assert (call.succeeded, operator.contacts) == (True, 0)
    assert operator.truth.poses[-1].distance_to(goal) < 0.08


@pytest.fixture
def twin_rooms(tmp_path):
    """Two rooms alike under a half turn, joined by a bent corridor with one pillar."""
    cells = np.full((200, 400), OCCUPIED, np.int8)
    cells[10:70, 10:90] = cells[70:115, 60:85] = cells[85:115, 60:200] = 0
    cells[::-1, ::-1][cells == 0] = 0
    cells[115:150, 130:170] = 0  # the one alcove
    save_map(Grid(cells, 0.05), tmp_path / "twins.yaml")
    return tmp_path / "twins.yaml"


def test_between_twin_rooms_the_robot_moves_to_tell_them_apart(twin_rooms):
    with running(twin_rooms, Pose(1.5, 1.5, 0.5)) as session:
        session.wait(lambda: False, 5)
        assert session.states[-1] == "ambiguous"
        assert_arrives(session, Pose(7.5, 6.5))


def test_the_last_pose_survives_a_restart_unless_the_robot_was_moved(twin_rooms, tmp_path):
    parked, moved = Pose(1.5, 1.5, 0.5), Pose(7.5, 6.5, 2.0)
    for place, start in ((parked, parked), (parked, None), (moved, None)):
        with running(twin_rooms, place, start=start, memory=tmp_path) as session:
            assert session.wait(lambda: session.states[-1:] == ["tracking"] and session.belief, 10)
            assert is_tracking_at(session, place)


def test_amcls_services_a_stock_scripts_origin_and_a_new_map(tmp_path):
    with running(start=LOBBY) as session:
        assert session.wait(lambda: is_tracking_at(session, LOBBY), 2)
        state = ask(session, GetState, "amcl/get_state", GetState.Request())
        assert state.current_state.label == "active"
        ask(session, Empty, "request_nomotion_update", Empty.Request())
        for value, taken in ((math.inf, False), (math.nan, False), (0.2, True)):
            noise = Parameter("translation_noise", value=value).to_parameter_msg()
            request = SetParameters.Request(parameters=[noise])
            answer = ask(session, SetParameters, "localizer/set_parameters", request)
            assert answer.results[0].successful == taken

        session.operator.publisher(PoseWithCovarianceStamped, "initialpose")(
            PoseWithCovarianceStamped()
        )
        session.wait(lambda: False, 1)
        assert session.wait(lambda: is_tracking_at(session, LOBBY), 10)

        ask(session, Empty, "reinitialize_global_localization", Empty.Request())
        assert "searching" in session.states[-2:]
        assert_arrives(session, CORRIDOR)

        office, shift = load_map(shipped.map_file("office")), Pose(30, -7, 1.56)
        save_map(replace(office, origin=shift @ office.origin), tmp_path / "moved.yaml")
        request = LoadMap.Request(map_url=str(tmp_path / "moved.yaml"))
        assert ask(session, LoadMap, "map_server/load_map", request).result == 0
        assert session.go(shift @ LOBBY, timeout=200).success
        assert session.operator.truth.poses[-1].distance_to(LOBBY) < 0.08
