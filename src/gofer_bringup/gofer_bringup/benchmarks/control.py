"""A step of the predictive controller, against the same step with its rollouts in NumPy."""

from functools import partial
from pathlib import Path

import numpy as np

from gofer_bringup import shipped
from gofer_bringup.benchmarks.contest import Table, race, speeds
from gofer_control import rollouts as r
from gofer_control.course import Course
from gofer_control.dynamics import Dynamics
from gofer_control.lookout import Outlook
from gofer_control.mppi import Mppi
from gofer_control.scene import Scene
from gofer_core.pose import Array, Pose, Velocity
from gofer_core.robot import Robot, load_robot

ROLLOUTS, STEPS, ROUNDS = 2000, 56, 15
METHOD = (
    f"Median CPU time of {ROUNDS} steps in turn, each of {ROLLOUTS:,} rollouts of {STEPS} steps, "
    "along a winding path among posts and two walkers. The peer rolls out in NumPy, all plans at "
    "once, and shares the rest of the step. The last column is how far the commands differ."
)


def run(_: Path) -> Table:
    table = Table(f"NumPy {np.__version__}", METHOD, [])
    for name in ("default", "jackal"):
        robot = load_robot(shipped.robot_file(name))
        footprint, dynamics = robot.body.footprint(), Dynamics(robot.limits)
        course, scene = obstacle_course(robot)
        laws = (Mppi(footprint, dynamics, ROLLOUTS, STEPS, way) for way in (r.roll_out, roll_out))
        one, other = (partial(law.steer, course, Pose(), scene.commanded, scene) for law in laws)
        ours, theirs = race(one, other, ROUNDS)
        differs = abs(ours.result.linear - theirs.result.linear)
        table.rows.append({"robot": name, **speeds(ours.seconds, theirs.seconds), "m/s": differs})
    return table


def obstacle_course(robot: Robot, seed: int = 0) -> tuple[Course, Scene]:
    along, angles = np.linspace(0, 8, 160), np.linspace(0, 2 * np.pi, 12)
    path = np.column_stack([along, 0.4 * (1 - np.cos(along)), 0 * along])
    posts = np.random.default_rng(seed).uniform((-1, -2), (6, 3), (60, 2))
    posts = posts[np.linalg.norm(posts[:, None] - path[:, :2], axis=-1).min(axis=1) > 0.45]
    points = posts[:, None] + 0.075 * np.column_stack([np.cos(angles), np.sin(angles)])
    walkers = np.array([[3.0, 2.0, 0.0, -0.8, 0.2], [4.0, -1.0, -0.6, 0.3, 0.2]])
    cruising = Velocity(robot.limits.speed / 2)
    scene = Scene(robot.body.footprint(), robot.limits, points, Outlook(movers=walkers), cruising)
    return Course(path, Dynamics(robot.limits)), scene


def roll_out(
    plans: Array,
    start: Array,
    model: Array,
    outline: Array,
    field: Array,
    path: Array,
    movers: Array,
) -> Array:
    """What `gofer_control.rollouts.roll_out` computes. It loops only where it must."""
    count, steps, _ = plans.shape
    interval, look = model[r.INTERVAL], model[r.LOOKAHEAD]
    most = model[[r.ACCELERATION, r.TURN_ACCELERATION]] * interval
    np.clip(plans, -model[[r.REVERSE, r.TURN_RATE]], model[[r.SPEED, r.TURN_RATE]], out=plans)
    for t in range(steps):
        last = plans[:, t - 1] if t else start[3:]
        np.clip(plans[:, t], last - most, last + most, out=plans[:, t])
    v, w = np.ascontiguousarray(plans.transpose(2, 1, 0))
    yaw = start[2] + np.cumsum(w, axis=0) * interval
    midway, cos, sin = yaw - w * interval / 2, np.cos(yaw), np.sin(yaw)
    x = start[0] + np.cumsum(v * np.cos(midway), axis=0) * interval
    y = start[1] + np.cumsum(v * np.sin(midway), axis=0) * interval

    path_x, path_y, left, limit = np.ascontiguousarray(path.T)
    nearest = _nearest(path_x, path_y, x, y)
    aims = np.minimum((left[:, None] - left < look).sum(axis=1), len(path) - 1)
    aim, chord_x, chord_y = aims[nearest], path_x[aims] - path_x, path_y[aims] - path_y
    length = np.hypot(chord_x, chord_y)[nearest]
    facing = 2 * length * (length - chord_x[nearest] * cos - chord_y[nearest] * sin)
    off = np.sqrt((path_x[nearest] - x) ** 2 + (path_y[nearest] - y) ** 2)
    to_go = left[aim] + ((path_x[aim] - x) ** 2 + (path_y[aim] - y) ** 2) / (2 * look)
    straying = r.STRAYING * np.maximum(off, r.ON_PATH)
    to_go += straying - model[r.LEEWAY] * (straying + off**2 / (2 * look))
    to_go += r.FACING * np.sqrt(np.maximum(facing, 0)) / np.maximum(length, look)
    driven = np.cumsum(np.abs(v), axis=0) * interval
    to_go += np.maximum(left[0] - left[nearest] - driven - r.SHORTCUT, 0)

    gap = _gaps(field, outline, model, x, y, cos, sin)
    safe = np.sqrt(2 * model[r.BRAKING] * np.maximum(gap - r.LEAST_GAP, 0))
    allowed = np.minimum(limit[nearest], np.maximum(safe, r.CREEP))
    cost = to_go + r.TIGHTNESS * np.maximum(1 - gap / r.ROOM, 0) ** 2
    cost += r.BACKWARDS * np.maximum(-v, 0) + r.HASTE * np.maximum(np.abs(v) - allowed, 0)
    cost += r.HASTE * np.maximum(np.abs(v * w) / model[r.ACCELERATION] - 1, 0)
    jerk = np.diff(w, axis=0, prepend=start[4]) / most[1]
    cost += r.SWERVING * (jerk**2 + (w / model[r.TURN_RATE]) ** 2) * (1 + (v / r.BRISK) ** 2)
    time = interval * np.arange(1, steps + 1)[:, None]
    for at_x, at_y, dx, dy, radius in movers:
        apart = np.sqrt((at_x + time * dx - x) ** 2 + (at_y + time * dy - y) ** 2)
        inside = np.maximum(1 - (apart - radius - model[r.OUTER]) / r.PERSONAL_SPACE, 0)
        cost += r.INTRUSION * inside**2 / (1 + time)

    here = start[:1], start[1:2], np.cos(start[2:3]), np.sin(start[2:3])
    crashes = gap < min(r.LEAST_GAP, _gaps(field, outline, model, *here)[0] - r.EASING)
    crashed = np.logical_or.accumulate(crashes)
    wreck = to_go[crashes.argmax(axis=0), np.arange(count)] + r.CRASH
    return np.asarray(np.where(crashed, wreck, cost).mean(axis=0))


def _nearest(path_x: Array, path_y: Array, x: Array, y: Array) -> Array:
    nearest, index = np.empty(x.shape, int), np.zeros(x.shape[1], int)
    # Past the line midway between two points, the second is the nearer.
    dx, dy = np.append(np.diff(path_x), 0), np.append(np.diff(path_y), 0)
    line = np.append(np.diff(path_x**2 + path_y**2) / 2, np.inf)
    for t in range(len(x)):
        while (passed := x[t] * dx[index] + y[t] * dy[index] >= line[index]).any():
            index += passed
        nearest[t] = index
    return nearest


def _gaps(
    field: Array, outline: Array, model: Array, x: Array, y: Array, cos: Array, sin: Array
) -> Array:
    centre = _distances(field, model[r.CELL], x, y)
    gaps = centre - model[r.OUTER]
    if len(outline):
        near = gaps < r.ROOM
        x, y, cos, sin = (each[near, None] for each in (x, y, cos, sin))
        ahead, left = outline.T
        x, y = x + cos * ahead - sin * left, y + sin * ahead + cos * left
        rim = _distances(field, model[r.CELL], x, y).min(axis=1, initial=r.ROOM)
        gaps[near] = np.minimum(rim, centre[near] - model[r.INNER])
    return np.asarray(gaps)


def _distances(field: Array, cell: float, x: Array, y: Array) -> Array:
    size, flat = len(field), field.ravel()
    x, y = (np.clip(each / cell + size // 2, 0, size - 1 - 1e-6) for each in (x, y))
    column, row = x.astype(int), y.astype(int)
    x, y, at = x - column, y - row, row * size + column
    low = flat[at] * (1 - x) + flat[at + 1] * x
    high = flat[at + size] * (1 - x) + flat[at + size + 1] * x
    sag = (x * (1 - x) + y * (1 - y)) * cell**2
    return np.asarray(np.sqrt(np.maximum(low + y * (high - low) - sag, 0)))
