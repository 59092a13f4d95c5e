"""Missions through the whole stack, in two small rooms with two doors between them."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from nav2_msgs.action import NavigateToPose
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Bool

from gofer_bringup import cli, shipped
from gofer_bringup.session import simulate
from gofer_bringup.stack import Mode, Simulated, describe
from gofer_core.errors import BadInput
from gofer_core.grid import FREE, OCCUPIED, Grid
from gofer_core.map_file import save_map
from gofer_core.pose import Pose
from gofer_executive.leaves.registry import known_nodes
from gofer_executive.missions.client import MissionClient
from gofer_executive.missions.mission import load_mission
from gofer_executive.tree import TreeNode
from gofer_msgs.srv import ControlMission
from gofer_ros import convert
from gofer_ros.action_client import Call

START = Pose(1.0, 0.8, 0.0)
PLACES = """
places:
  home: [1.0, 0.8]
  corner: [0.8, 2.2]
  den: [3.4, 0.8]
  south: [2.25, 0.8, 0]
  north: [2.25, 2.2, 0]
  charger: [0.42, 1.5, 3.1416]
"""


@pytest.fixture
def world(tmp_path):
    cells = np.full((60, 90), OCCUPIED, np.int8)
    cells[2:-2, 2:-2] = FREE
    cells[:, 44:46] = OCCUPIED
    cells[8:24, 44:46] = cells[36:52, 44:46] = FREE
    cells[2:6, 2:8] = OCCUPIED  # so that the rooms differ
    save_map(Grid(cells, 0.05), tmp_path / "rooms.yaml")
    return tmp_path / "rooms.yaml"


@pytest.fixture
def write(world):
    def write(text, name="m", props=""):
        path = world.with_name(f"{name}.yaml")
        setting = f"simulation: {{world: rooms.yaml, start: {list(START)}, {props}}}"
        path.write_text(f"{PLACES}{text}\n{setting}\n")
        return path

    return write


def stack(world, **mode):
    return describe(
        shipped.robot_file("default"), Simulated(world, START), Mode(world, START, **mode)
    )


def told(report):
    return [step["doing"] for step in report["steps"]]


@pytest.mark.parametrize("name", ["explore", "patrol", "clean", "deliver", "ratslife"])
def test_the_shipped_missions_can_be_read(gofer, name):
    status, facts = gofer("inspect", shipped.mission_file(name))
    assert status == 0
    assert facts["steps"]
    assert load_mission(shipped.mission_file(name)).simulation


def test_a_shut_door_leads_to_a_new_plan(gofer, write):
    task = """
task:
  objects: {door: [south, north]}
  goal: [across]
  actions:
    cross:
      parameters: {door: door}
      needs: [not shut door]
      gives: [across]
      steps: [through: door]
      if_it_fails: [shut door]
"""
    path = write(task, props="walls: [[2.25, 0.3, 2.25, 1.3]]")
    status, report = gofer("run", path, "--headless", "-o", "out")
    assert (status, report["contacts"]) == (0, 0)
    assert told(report)[1::2] == ["cross south: go through south", "cross north: go through north"]
    assert np.loadtxt("out/truth.tum")[-1, 1:3] == pytest.approx([2.98, 2.2], abs=0.08)


def test_a_sweep_breaks_off_to_charge_and_goes_on_where_it_was(gofer, write):
    corners = [[2.6, 0.3], [4.2, 0.3], [4.2, 1.5], [2.6, 1.5]]
    path = write(
        f"charging: {{dock: charger, below: 0.8}}\nsteps: [cover: {{area: {corners}}}]",
        props="docks: [at: [0.42, 1.5, 3.14]], battery: {seconds: 200, charge: 0.87, charging: 20}",
    )
    status, report = gofer("run", path, "--headless", "-o", "out")
    assert status == 0
    assert told(report) == ["cover", "the battery is low: dock at charger", "charge", "cover"]
    truth = np.loadtxt("out/truth.tum")
    times, driven = truth[:, 0], truth[:, 1:3]
    floor = np.mgrid[2.7:4.1:0.05, 0.4:1.4:0.05].reshape(2, -1).T
    assert np.mean(np.linalg.norm(floor[:, None] - driven, axis=2).min(axis=1) < 0.18) > 0.95
    left, charged = np.searchsorted(times, [step["time"] for step in report["steps"][1::2]])
    back = charged + np.flatnonzero(np.hypot(*(driven[charged:] - driven[left]).T) < 0.1)[0]
    sweeping = ((driven > corners[0]) & (driven < corners[2])).all(axis=1)
    sweeping[left:back] = False
    metres = np.hypot(*np.diff(driven, axis=0).T)[sweeping[1:]].sum()
    assert metres < 1.3 * (1.6 * 1.2 / 0.36)  # sweeping it anew would take 1.7 times


def test_a_battery_that_falls_silent_while_charging_fails_the_mission(world, write):
    last_word = BatteryState(percentage=0.1)
    last_word.power_supply_status = BatteryState.POWER_SUPPLY_STATUS_CHARGING
    with simulate(stack(world), lockstep=True) as session:
        number = session.submit(write("charging: {dock: charger}\nsteps: [wait: 100]"))
        session.wait(lambda: False, 1)
        session.operator.publisher(BatteryState, "battery_state")(last_word)
        assert session.wait(lambda: session.operator.desk.missions[number].state == "failed", 25)
        assert "shows no charging" in session.operator.desk.missions[number].doing


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("steps: [wait: 1]", "Give --world and --start"),
        ("steps: [tree: nowhere]\nsimulation: {world: office, start: [3, 2, 0]}", "no tree"),
        ("steps: [wait: 1]\nsimulation: {world: office, start: [3, 2, 0], dock: []}", "'docks'"),
    ],
)
def test_a_mission_that_cannot_be_simulated_is_refused(gofer, tmp_path, text, complaint):
    (tmp_path / "m.yaml").write_text(text)
    status, message = gofer("run", "m.yaml")
    assert status == cli.BAD_INPUT
    assert complaint in message


def test_missions_give_way_to_priority_to_people_and_to_an_emergency_stop(world, write):
    with simulate(stack(world), lockstep=True) as session:
        operator, desk = session.operator, session.operator.desk

        def state_after(number, seconds):
            session.wait(lambda: desk.missions[number].state not in ("queued", "running"), seconds)
            return desk.missions[number].state

        def resume(number):
            request = ControlMission.Request(id=number, command="resume")
            operator.call(desk.control, request, lambda _: None)
            session.wait(lambda: False, 0.5)

        slow = session.submit(write("steps: [wait: 1, go: den, go: home]"))
        assert state_after(slow, 2) == "running"
        urgent = session.submit(write("priority: 1\nsteps: [wait: 2]", "urgent"))
        session.wait(lambda: False, 1.5)
        assert (desk.missions[slow].state, desk.missions[slow].steps_done) == ("queued", 1)
        assert operator.truth.poses[-1].distance_to(operator.truth.poses[-4]) < 0.002
        assert state_after(urgent, 1) == "succeeded"

        assert state_after(slow, 1) == "running"
        assert session.go(Pose(1.4, 0.8), keep_heading=False).success
        assert (state_after(slow, 0), desk.missions[slow].steps_done) == ("paused", 1)
        resume(slow)
        assert state_after(slow, 40) == "succeeded"
        assert operator.truth.positions()[:, 0].max() == pytest.approx(3.4, abs=0.08)

        stopped = session.submit(write("steps: [wait: 100]"))
        operator.publisher(Bool, "emergency_stop")(Bool(data=True))
        assert state_after(stopped, 2) == "paused"
        assert "emergency" in desk.missions[stopped].doing


@pytest.mark.parametrize(
    ("composed", "victims"), [(True, ["autonomy"]), (False, ["planner", "localizer"])]
)
def test_a_mission_outlasts_killed_processes(world, write, tmp_path, composed, victims):
    nodes = stack(world, missions=tmp_path / "queue.json")
    with simulate(nodes, lockstep=False, composed=composed) as session:
        operator, poses = session.operator, session.operator.truth.poses
        number = session.submit(write("steps: [wait: 0.5, go: den]"))
        doings = []
        session.on_progress = lambda: doings.append(operator.desk.missions[number].doing)

        def step():
            return poses[-1].distance_to(poses[-3])

        for victim in victims:
            assert session.wait(lambda: len(poses) > 3 and step() > 0.02, 120)
            os.kill(before := session.processes[victim], signal.SIGKILL)
            assert session.wait(lambda: step() < 1e-4, 2)
            assert session.wait(lambda: session.processes[victim] != before, 30)  # noqa: B023
        session.wait(lambda: operator.desk.missions[number].state not in ("queued", "running"), 120)
        assert operator.desk.missions[number].state == "succeeded"
        assert poses[-1].distance_to(Pose(3.4, 0.8)) < 0.08
        assert "wait 0.5 s" not in doings[doings.index("go to den") :]
        assert operator.contacts == 0


def test_a_script_queues_cancels_and_waits(world, write):
    def script():
        with MissionClient() as robot:
            long = robot.submit(write("steps: [wait: 100000]"))
            short = robot.submit(write("steps: [wait: 1]", "short"))
            with pytest.raises(BadInput, match="place 'attic' is unknown"):
                robot.submit(write("steps: [go: attic]"))
            robot.control(long, "cancel")
            return robot.wait(short).state, robot.missions()[long].state

    nodes = [
        node
        for node in stack(world)
        if node.name in ("simulator", "map_server", "executive", "missions")
    ]
    with simulate(nodes, lockstep=True) as session, ThreadPoolExecutor() as pool:
        states = pool.submit(script)
        session.wait(states.done)
    assert states.result() == ("succeeded", "cancelled")


class Boom(TreeNode):
    def run(self):
        return 1 / 0


@pytest.mark.parametrize("as_mission", [True, False])
def test_a_leaf_that_raises_fails_its_tree_and_stops_the_robot(
    world, write, monkeypatch, as_mission
):
    monkeypatch.setitem(known_nodes(), "Boom", Boom)
    drive = '<DriveOnHeading dist_to_travel="0.8" speed="0.3"/>'
    tree = world.with_name("bad.xml")
    tree.write_text(
        f"<root><BehaviorTree><Parallel>{drive}<Boom/></Parallel></BehaviorTree></root>"
    )
    with simulate(stack(world), lockstep=True) as session:
        operator = session.operator
        session.go(START)
        if as_mission:
            number = session.submit(write("steps: [tree: bad.xml]"))
            assert session.wait(lambda: operator.desk.missions[number].state == "failed", 5)
            why = operator.desk.missions[number].doing
        else:
            client = operator.action_client(NavigateToPose, "navigate_to_pose")
            assert client.wait_for_server(60)
            goal = NavigateToPose.Goal(pose=convert.stamped(START, 0), behavior_tree=str(tree))
            call = Call(operator, client, goal)
            assert session.wait(lambda: call.done, 5)
            why = call.reason
        session.wait(lambda: False, 3)
        assert "ZeroDivisionError" in why
        assert operator.truth.poses[-1].distance_to(START) < 0.1
        assert session.go(Pose(1.5, 0.8, 0)).success
