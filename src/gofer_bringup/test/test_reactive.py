"""Map-free behaviours against the simulator with its flaws, and their leaves in the whole stack."""

import json
import math
from itertools import pairwise

import cv2
import numpy as np
import pytest
from geometry_msgs.msg import Quaternion
from nav2_msgs.action import ComputePathToPose, NavigateToPose
from scipy import ndimage

from gofer_bringup import shipped
from gofer_bringup.benchmarks import ratslife
from gofer_bringup.session import simulate
from gofer_bringup.stack import Mode, Simulated, describe
from gofer_core.deskew import deskew
from gofer_core.errors import BadInput
from gofer_core.map_file import save_map
from gofer_core.pose import STILL, Pose
from gofer_core.robot import load_robot
from gofer_drive.limits import approach
from gofer_executive.behaviours.braitenberg import Avoider, Seeker
from gofer_executive.behaviours.bug2 import Bug2
from gofer_executive.behaviours.pilot import GaveUp
from gofer_executive.behaviours.walls import GAP, LEFT, RIGHT, WallFollower
from gofer_executive.leaves.helm import DELAY
from gofer_ros import convert, frames
from gofer_ros.action_client import Call
from gofer_sim.props import Props
from gofer_sim.simulation import TICK, Simulation
from gofer_sim.world import World

ROBOT = load_robot(shipped.robot_file("default"))
RADIUS = ROBOT.body.footprint().outer_radius


def fence(*corners):
    return [(*one, *other) for one, other in pairwise(corners)]


def box(x, y, half):
    west, east, south, north = x - half, x + half, y - half, y + half
    return fence((west, south), (east, south), (east, north), (west, north), (west, south))


TRAP = fence((-1.5, 1), (0, 1), (0, -1), (-1.5, -1))  # open to the west
BEFORE, BEYOND = Pose(-2.5, 0.1), Pose(1.5, 0)


@pytest.fixture
def drive(room):
    """Drives with no collision guard. Gives how that ended, and the way."""

    def drive(pilot, start, walls=(), discs=(), seconds=300, robot=ROBOT):
        simulation = Simulation(robot, World(room, discs, walls), start)
        chassis, way, end = simulation.chassis, [], "goes on"
        wanted = sent = STILL
        try:
            while chassis.time < seconds and wanted is not None:
                sent = approach(sent, wanted, robot.limits, TICK)
                chassis.command(*robot.wheels.speeds(sent))
                for scan in simulation.tick().scans:
                    sweep = deskew(scan, robot.lidar.mount.planar(), chassis.history)
                    pose = chassis.world_from_base @ chassis.velocity.after(DELAY)
                    obstacles = (pose.inverse() @ sweep.odom_from_base).apply(sweep.hits)
                    wanted = pilot.step(pose, obstacles)
                    way.append(tuple(chassis.world_from_base))
        except GaveUp as error:
            end = str(error)
        assert chassis.contacts == 0
        return "done" if wanted is None else end, np.array(way)

    return drive


@pytest.mark.parametrize(
    ("name", "side"), [("default", RIGHT), ("jackal", LEFT), ("turtlebot3_burger", RIGHT)]
)
def test_bug2_escapes_a_u_shaped_trap(drive, name, side):
    robot, goal = load_robot(shipped.robot_file(name)), Pose(1.5, 0, 2.0)
    end, way = drive(Bug2(robot, goal, True, side), BEFORE, TRAP, robot=robot)
    assert (end, way[-1]) == ("done", pytest.approx(tuple(goal), abs=0.12))
    assert ((np.abs(way[:, 1]) < 0.9) & (np.abs(way[:, 0] + 0.5) < 0.3)).any()  # it was inside
    assert (-side * way[:, 1]).max() > 1


def test_the_trap_defeats_a_seeker_which_says_so(drive):
    trap = fence((-1.5, 0.6), (-1.5, 1), (0, 1), (0, -1), (-1.5, -1), (-1.5, -0.6))
    assert "an obstacle keeps it" in drive(Seeker(ROBOT, BEYOND.position, 0.2), BEFORE, trap)[0]


@pytest.mark.parametrize("side", [LEFT, RIGHT])
@pytest.mark.parametrize(("around", "enclosed"), [(BEYOND, "the goal"), (BEFORE, "the robot")])
def test_bug2_reports_an_enclosure_after_one_lap(drive, side, around, enclosed):
    end, way = drive(Bug2(ROBOT, BEYOND, False, side), BEFORE, box(around.x, around.y, 1))
    assert f"unreachable: {enclosed} is enclosed" in end
    assert np.hypot(*np.diff(way[:, :2], axis=0).T).sum() < 3 + 1.2 * (8 + math.tau * 0.33)


def test_bug2_reaches_a_goal_that_is_nearer_to_a_wall_than_its_gap(drive):
    assert drive(Bug2(ROBOT, Pose(4.74, 0), False), Pose(3.5, 1))[0] == "done"


@pytest.mark.parametrize("seed", range(4))
def test_among_random_walls_bug2_agrees_with_a_flood_fill(drive, room, seed):
    rng, start, goal = np.random.default_rng(seed), Pose(-4.3, -1), Pose(4.3, 1)
    middles, halves = rng.uniform((-2.2, -4), (2.2, 4), (9, 2)), rng.uniform(-1.5, 1.5, (9, 2))
    walls = np.hstack([middles - halves, middles + halves])
    cells = np.moveaxis(np.indices((room.width, room.height)), 0, -1)
    clearance = World(room, walls=walls).clearance(room.to_map(cells + 0.5))

    def is_open(radius):
        parts, _ = ndimage.label(clearance > radius)
        here, there = (parts[tuple(room.to_cells(p.position).astype(int))] for p in (start, goal))
        return here == there

    end, _ = drive(Bug2(ROBOT, goal, False), start, walls)
    if end == "done":
        assert is_open(RADIUS)
    else:
        assert ("unreachable" in end, is_open(RADIUS + GAP + 0.05)) == (True, False)


def test_a_wall_follower_keeps_its_gap_and_leaves_only_an_island(drive):
    end, way = drive(WallFollower(ROBOT, gap=0.25, until="island"), Pose(4.3, 0), seconds=80)
    gaps = np.minimum(5 - np.abs(way[30:, 0]), 4 - np.abs(way[30:, 1])) - RADIUS
    assert (end, np.median(gaps)) == ("goes on", pytest.approx(0.25, abs=0.04))
    assert np.unwrap(way[:, 2])[-1] > math.tau
    assert drive(WallFollower(ROBOT, until="island"), BEFORE, box(0, 0, 0.5))[0] == "done"
    assert drive(WallFollower(ROBOT, LEFT, until="lap"), Pose(), box(0, 0, 1))[0] == "done"


def test_an_avoider_keeps_moving_though_it_starts_straight_at_a_corner(drive):
    _, way = drive(Avoider(ROBOT), Pose(0, 0, math.pi / 4), box(0, 0, 1.2), seconds=40)
    assert np.hypot(*np.diff(way[-200:, :2], axis=0).T).sum() > 3


def test_a_seeker_passes_posts_to_a_target_behind_it_and_by_a_wall(drive):
    posts = [(1.5, 0.05, 0.2), (3.0, -0.3, 0.1)]
    assert drive(Seeker(ROBOT, np.array([4.65, 0]), 0.1), Pose(0, 0, 3), discs=posts)[0] == "done"


@pytest.fixture
def stack(room, tmp_path):
    """The whole stack in the empty room, with no map of it."""

    def stack(start, keep_out=None, speed_mask=None, **props):
        save_map(room, world := tmp_path / "room.yaml")
        backend = Simulated(world, start, props=Props(**props))
        mode = Mode(None, start, keep_out=keep_out, speed_mask=speed_mask)
        return simulate(describe(shipped.robot_file("default"), backend, mode), True)

    return stack


@pytest.fixture
def square(tmp_path):
    """Makes a mask of one grey or black cell, 2 m wide, about the origin."""

    def square(grey):
        cv2.imwrite(str(tmp_path / "zone.png"), np.full((1, 1), grey, np.uint8))
        place = "image: zone.png\nresolution: 2\norigin: [-1, -1, 0]"
        scale = "mode: scale\nfree_thresh: 0\noccupied_thresh: 1"
        (tmp_path / "zone.yaml").write_text(f"{place}\n{scale}")
        return tmp_path / "zone.yaml"

    return square


def mission_of(leaf, folder):
    (folder / "t.xml").write_text(f"<root><BehaviorTree>{leaf}</BehaviorTree></root>")
    (folder / "m.yaml").write_text("steps: [tree: t.xml]")
    return folder / "m.yaml"


def test_bug2_in_place_of_the_navigators_tree_escapes_and_reports_an_enclosed_goal(stack):
    with stack(BEFORE, walls=[*TRAP, *box(3, 0, 0.4)]) as session:
        operator = session.operator

        def go(goal):
            pose = convert.stamped(goal, operator.time, frames.MAP)
            pose.pose.orientation = Quaternion(w=0.0)
            request = NavigateToPose.Goal(pose=pose, behavior_tree="bug2")
            call = Call(operator, operator.navigator, request)
            assert session.wait(lambda: call.done, 60)
            return call

        assert go(BEYOND).succeeded
        assert operator.truth.poses[-1].distance_to(BEYOND) < 0.15
        call = go(Pose(3, 0))
        assert "the goal is enclosed" in call.reason
        assert call.result.error_code == ComputePathToPose.Result.NO_VALID_PATH
        assert operator.contacts == 0


def test_bug2_as_a_goals_tree_goes_round_a_keep_out_zone(stack, square):
    with stack(BEFORE, keep_out=square(0)) as session:
        operator = session.operator
        pose = convert.stamped(Pose(2, 0), operator.time, frames.MAP)
        request = NavigateToPose.Goal(pose=pose, behavior_tree="bug2")
        call = Call(operator, operator.navigator, request)
        assert session.wait(lambda: call.done, 60)
    assert call.succeeded
    assert np.abs(operator.truth.positions()).max(axis=1).min() > 1 + RADIUS


@pytest.mark.parametrize("leaf", ["<Avoid/>", "<FollowWall/>", '<Seek target="3;0"/>', "<Wander/>"])
def test_a_missions_leaf_stays_out_of_a_keep_out_zone(stack, square, tmp_path, leaf):
    with stack(Pose(-1.8, 0.1), keep_out=square(0)) as session:
        session.submit(mission_of(leaf, tmp_path))
        session.wait(lambda: False, 12)
        way = session.operator.truth
    assert way.length() > 0.2
    assert np.abs(way.positions()).max(axis=1).min() > 1 + RADIUS / 2


def test_a_leaf_enters_a_slow_zone_slowly(stack, square, tmp_path):
    with stack(BEFORE, speed_mask=square(102)) as session:  # 40% of 0.5 m/s
        session.submit(mission_of("<Avoid/>", tmp_path))
        way = session.operator.truth
        assert session.wait(lambda: way.poses[-1].x > 2.5, 30)
    times, x = np.array(way.times)[::4], way.positions()[::4, 0]
    speeds = np.diff(x) / np.diff(times)
    assert speeds[np.abs(x[1:]) < 1].max() < 0.22
    assert min(speeds[x[1:] < -1].max(), speeds[x[1:] > 1].max()) > 0.4


def test_a_persons_goal_pauses_a_mission_that_steers_by_itself(stack, tmp_path):
    with stack(Pose()) as session:
        number = session.submit(mission_of("<Avoid/>", tmp_path))
        assert session.wait(lambda: session.operator.truth.length() > 0.5, 5)
        assert session.go(Pose(0, 0.5), keep_heading=False, timeout=20).success
        assert session.operator.desk.missions[number].state == "paused"


@pytest.mark.parametrize("strategy", ["wandering", "wall_following"])
def test_a_map_free_rat_feeds_and_goes_on(gofer, tmp_path, strategy):
    mission = shipped.mission_file("ratslife").read_text()
    (tmp_path / "rat.yaml").write_text(
        mission.replace("seconds: 180", "seconds: 180, charge: 0.06")
    )
    words = "--strategy", strategy, "--start", 2, 7.15, 3.1, "--timeout", 16, "--headless"
    status, facts = gofer("run", "rat.yaml", *words, "-o", "out")
    assert (status, facts["reason"]) == (1, "not done after 16 s")  # unfed, it has 11 s
    assert facts["steps"][0]["doing"] == f"run ratslife_{strategy}"
    assert np.loadtxt(tmp_path / "out/truth.tum")[-1, 1] > 1


@pytest.mark.parametrize(
    ("mission", "complaint"), [("ratslife", "did you mean 'wandering'"), ("patrol", "none is")]
)
def test_an_unknown_strategy_is_refused(gofer, mission, complaint):
    status, said = gofer("run", mission, "--strategy", "wander", "--headless")
    assert (status, complaint in said) == (2, True)


def test_the_benchmark_plays_only_the_games_that_are_not_kept(tmp_path, monkeypatch):
    played = []

    def reports(words, seeds):
        played.append((words[-1], *seeds))
        facts = {"contacts": 0, "metres": 1, "reason": "", "least_charge": seeds[0] - 1}
        return [facts | {"success": seeds[0] > 1, "sim_seconds": 300 if seeds[0] == 1 else 901}]

    monkeypatch.setattr(ratslife, "reports", reports)
    monkeypatch.setenv(ratslife.KEPT_IN, str(tmp_path))
    first = ratslife.run(None)
    assert [first.rows[0][key] for key in ("survived", "starved", "mean_s")] == [19, 1, 870]
    (kept := tmp_path / "mapping-7/report.json").unlink()
    assert (ratslife.run(None), played[60:]) == (first, [("mapping", 7)])
    kept.write_text(json.dumps({"success": "yes"}))
    with pytest.raises(BadInput, match="delete it"):
        ratslife.run(None)
