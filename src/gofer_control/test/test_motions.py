import math
from collections import deque
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofer_control.arrival import Arrival, go_to_pose
from gofer_control.course import ROUNDING
from gofer_control.dynamics import Dynamics
from gofer_control.follower import Follower
from gofer_control.moves import Spin, Straight
from gofer_control.step import State
from gofer_core.errors import BadInput
from gofer_core.pose import STILL, Pose, Velocity, wrap
from gofer_core.robot import Navigation, load_robot
from gofer_core.surroundings import MARGIN, Surroundings

ROBOTS = Path(__file__).parents[3] / "config" / "robots"
DISC, JACKAL = load_robot(ROBOTS / "default.yaml"), load_robot(ROBOTS / "jackal.yaml")
NOTHING, ORIGIN, PERIOD = np.empty((0, 2)), Pose(), 0.05
SCATTER = {"pursuit": 1e-6, "mppi": 0.01}  # of the top speed, when cruising


def with_controller(robot, controller):
    return robot.model_copy(update={"navigation": Navigation(controller=controller)})


@pytest.fixture(params=["mppi", "pursuit"])
def controller(request):
    return request.param


@pytest.fixture(params=[DISC, JACKAL], ids=["disc", "rectangle"])
def robot(request, controller):
    return with_controller(request.param, controller)


class Run:
    """Steps a motion to its end, on a base that obeys late and a pose that jitters."""

    def __init__(
        self, robot, motion, obstacles=NOTHING, pose=ORIGIN, jitter=0.01, each_second=None
    ):
        rng, limits, footprint = np.random.default_rng(0), robot.limits, robot.body.footprint()
        most = PERIOD * np.array([limits.acceleration, limits.turn_acceleration])
        velocity, pending, rows, self.gap = np.zeros(2), deque([np.zeros(2)] * 2), [], math.inf
        for tick in range(2400):
            if each_second and tick % 20 == 19:
                each_second(pose)
            seen = pose.inverse().apply(obstacles)
            self.gap = min(self.gap, footprint.clearance(seen).min(initial=math.inf))
            believed = pose @ Pose.of(rng.normal(0, [jitter, jitter, jitter / 2]))
            step = motion.step(tick * PERIOD, believed, Velocity(*velocity), seen)
            pending.append(np.array([step.velocity.linear, step.velocity.angular]))
            rows.append([*pose, *pending[-1]])
            if step.state is not State.FOLLOWING:
                break
            velocity = velocity + np.clip(pending.popleft() - velocity, -most, most)
            pose = pose @ Velocity(*velocity).after(PERIOD)
        self.state, self.pose, self.seconds = step.state, pose, tick * PERIOD
        self.poses, self.commands = np.hsplit(np.array(rows), [3])


def following(robot, path, **options):
    follower = Follower(robot)
    follower.follow(np.array(path, float), **options)
    return follower


def wall(start, end):
    return np.linspace(start, end, 100)


def test_the_go_to_pose_law_ends_at_the_heading():
    pose, goal = Pose(), Pose(2, 1, math.pi / 2)
    while pose.distance_to(goal) > 0.001:
        pose = pose @ go_to_pose(pose.inverse() @ goal).after(0.01)
    assert math.degrees(pose.yaw) == pytest.approx(90, abs=1)


@pytest.mark.parametrize("goal", [(3, 0, 2), (-2, 0, 0), (0.1, 0.1, -3), (-0.1, 0, 0), (0, 0, 1)])
def test_it_ends_at_the_goal_and_its_heading(robot, goal):
    run = Run(robot, following(robot, [(0, 0, 0), goal]))
    assert run.state is State.ARRIVED
    assert run.pose.distance_to(Pose(*goal)) < 0.04
    assert abs(wrap(run.pose.yaw - goal[2])) < math.radians(2)
    assert np.all(np.abs(run.commands) <= [robot.limits.speed, robot.limits.turn_rate + 1e-9])


def test_a_free_heading_is_left_as_it_comes(robot):
    run = Run(robot, following(robot, [(0, 0, 0), (2, 0, 3)], keep_heading=False))
    assert run.state is State.ARRIVED
    assert abs(run.pose.yaw) < 0.3


def test_it_turns_to_the_path_first(robot, controller):
    """Pursuit turns on the spot. The predictive law may swing out, within its own outline."""
    run = Run(robot, following(robot, [(0, 0, 0), (0, 3, 0)]))
    swing = 0.04 if controller == "pursuit" else robot.body.footprint().outer_radius
    assert np.abs(run.poses[:, 0]).max() < swing


def test_both_loops_of_a_figure_eight_are_driven(robot):
    angles = np.linspace(0, math.tau, 300)
    path = np.column_stack([2 * np.sin(angles), np.sin(2 * angles), 0 * angles])
    run = Run(robot, following(robot, path))
    assert run.state is State.ARRIVED
    assert max(np.hypot(*(run.poses[:, :2] - point).T).min() for point in path[:, :2]) < 0.2


def test_a_path_that_doubles_back_is_driven_out_and_home(robot):
    run = Run(robot, following(robot, [(0, 0, 0), (3, 0, 0), (0, 0, 0)]))
    assert run.state is State.ARRIVED
    assert run.poses[:, 0].max() > 2.7


def test_it_slows_for_a_corner_and_for_a_narrow_place(robot, controller):
    path = [(0, 0, 0), (8, 0, 0), (8, 4, 0)]
    walls = np.vstack([wall((4, side), (5, side)) for side in (0.3, -0.3)])
    run = Run(robot, following(robot, path), walls)
    x, y, speeds = run.poses[:, 0], run.poses[:, 1], run.commands[:, 0]
    assert speeds[x < 3].max() == pytest.approx(robot.limits.speed, rel=SCATTER[controller])
    assert speeds[np.abs(x - 4.7) < 0.1].max() < 0.85 * robot.limits.speed
    rounding = ROUNDING if controller == "mppi" else 1
    assert speeds[np.hypot(x - 8, y) < 0.4].min() < 0.7 * rounding * robot.limits.speed


def test_replanning_causes_no_jerk(robot, controller):
    follower = following(robot, [(0, 0, 0), (12, 0, 0)])
    run = Run(robot, follower, each_second=lambda at: follower.follow([tuple(at), (12, 0, 0)]))
    end = 10 if controller == "pursuit" else 7  # from there, plans reach the goal and brake
    cruise = run.commands[(run.poses[:, 0] > 2) & (run.poses[:, 0] < end)]
    assert run.state is State.ARRIVED
    assert cruise[:, 0] == pytest.approx(robot.limits.speed, rel=SCATTER[controller])
    assert np.abs(cruise[:, 1]).max() < 0.1


def test_it_stops_short_of_a_wall_across_the_path(robot):
    run = Run(robot, following(robot, [(0, 0, 0), (8, 0, 0)]), wall((4, -1), (4, 1)))
    assert run.state is State.BLOCKED
    assert MARGIN < run.gap < 0.2


def test_it_steps_round_a_door_post_that_pose_error_puts_in_its_way(robot):
    side = robot.body.footprint().inner_radius - 0.02
    run = Run(robot, following(robot, [(0, 0, 0), (4, 0, 0)]), wall((2, side), (2, 1)))
    assert run.state is State.ARRIVED
    assert run.gap > 0.01


def test_stuck_wheels_are_no_progress_however_often_it_replans():
    follower = Follower(DISC)
    for tick in range(400):
        if tick % 20 == 0:
            follower.follow(np.array([[0.0, 0, 0], [5, 0, 0]]))
        if (step := follower.step(tick * PERIOD, Pose(), STILL, NOTHING)).velocity == STILL:
            break
    assert step.state is State.NO_PROGRESS
    assert step.remaining == pytest.approx(5)


def test_the_arc_starts_at_the_robot_and_follows_the_command():
    pose = Pose(1, 2, math.pi / 2)
    step = following(DISC, [tuple(pose), (1, 9, 0)]).step(0, pose, Velocity(0.5), NOTHING)
    assert step.arc[[0, -1], :2] == pytest.approx(np.array([[1, 2], [1, 2.5]]))


def test_a_pose_that_is_not_finite_stops_every_motion():
    for motion in (following(DISC, [(0, 0, 0), (5, 0, 0)]), Spin(DISC, 1)):
        step = motion.step(0, Pose(math.nan), Velocity(0.5), NOTHING)
        assert (step.velocity, step.state) == (STILL, State.NO_PROGRESS)


@pytest.mark.parametrize("path", [[], [(0, 0)], [(0, math.nan, 0)], [(0, 0, 0), (1e12, 0, 0)]])
def test_a_bad_path_is_refused(path):
    with pytest.raises(BadInput, match="path"):
        following(DISC, path)


@given(st.sampled_from([DISC, JACKAL]), st.floats(-2, 2), st.floats(-3, 3), st.integers(0, 999))
def test_free_time_agrees_with_moving_the_footprint(robot, linear, angular, seed):
    footprint, velocity = robot.body.footprint(), Velocity(linear, angular)
    points = np.random.default_rng(seed).uniform(-1.5, 1.5, (25, 2))
    points = points[footprint.clearance(points) > MARGIN]
    free = Surroundings(footprint, robot.limits, points).free_time(velocity, 1.0)
    times = np.linspace(0, free, 50)
    gaps = [footprint.clearance(velocity.after(t).inverse().apply(points)).min() for t in times]
    assert min(gaps) > MARGIN - 0.003
    assert free == 1.0 or gaps[-1] < MARGIN + 0.006


@pytest.mark.parametrize("angle", [0, 1.57, -4, 7])
def test_a_spin_turns_through_its_angle(robot, angle):
    run = Run(robot, Spin(robot, angle), pose=Pose(1, 1, 3), jitter=0)
    assert run.state is State.ARRIVED
    assert np.unwrap(run.poses[:, 2])[-1] - 3 == pytest.approx(angle, abs=0.03)


def test_a_wall_alongside_blocks_the_spin_of_a_rectangle_but_not_of_a_disc():
    alongside = wall((-1, 0.27), (1, 0.27))
    assert Run(DISC, Spin(DISC, 2), alongside, jitter=0).state is State.ARRIVED
    run = Run(JACKAL, Spin(JACKAL, 2), alongside, jitter=0)
    assert run.state is State.BLOCKED
    assert run.gap > 0.01


def test_backing_up_leaves_a_wall_that_it_nearly_touches(robot):
    nose = robot.body.length / 2 if robot.body.length else robot.body.radius
    run = Run(
        robot, Straight(robot, -0.3, 0.15), wall((nose + 0.005, -1), (nose + 0.005, 1)), jitter=0
    )
    assert run.state is State.ARRIVED
    assert run.pose.x == pytest.approx(-0.3, abs=0.015)
    assert run.commands[:, 0].min() == pytest.approx(-0.15)


@pytest.mark.parametrize("speed", [0.025, 0.3])
def test_backing_up_stops_at_a_wall_behind(robot, speed):
    run = Run(robot, Straight(robot, -1, speed), wall((-0.5, -1), (-0.5, 1)), jitter=0)
    assert run.state is State.BLOCKED
    assert 0.01 < run.gap < 0.05


@pytest.mark.parametrize(("distance", "speed"), [(math.nan, 0.1), (1, 0), (1, math.nan)])
def test_a_bad_move_is_refused(distance, speed):
    with pytest.raises(BadInput):
        Straight(DISC, distance, speed)


@pytest.mark.parametrize(("speed_at_goal", "is_there"), [(0.2, False), (0.0, True)])
def test_a_jump_of_the_pose_is_forgiven_but_rolling_past_the_goal_is_not(speed_at_goal, is_there):
    arrival = Arrival(Dynamics(DISC.limits), tolerance=0.04, heading_tolerance=0.02)
    assert arrival.steer(Pose(), True, speed_at_goal) == STILL
    assert (arrival.steer(Pose(-0.07, 0, 0), True, 0.0) == STILL) == is_there
