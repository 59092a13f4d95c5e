"""A camera that is 2 cm and 3° from its mount: servoing in spite of it, and measuring it."""

import math
import statistics
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from control_msgs.action import GripperCommand
from geometry_msgs.msg import Point, PointStamped

from gofer_bringup import shipped
from gofer_bringup.benchmarks.as_typed import reports
from gofer_bringup.benchmarks.contest import Table
from gofer_bringup.session import Session, simulate
from gofer_bringup.stack import Mode, Simulated, describe
from gofer_bringup.workshop.asking import Asker
from gofer_bringup.workshop.studio_node import ASKEW
from gofer_core.arm import LOOKING
from gofer_core.errors import BadInput
from gofer_core.map_file import load_map
from gofer_core.pose import Pose
from gofer_core.rigid import apply, from_rpy, inverse
from gofer_core.robot import load_robot
from gofer_msgs.action import Look, MoveArm, Servo
from gofer_msgs.msg import Appearance
from gofer_ros import arm_topics, spatial
from gofer_sim.physics.stage import Stage
from gofer_sim.props import Props
from gofer_sim.world import World

SEEDS = range(1, 11)
SIDE, ABOVE, START = 0.04, 0.05, 0.09  # metres: the cube's; and the tool over it, last and first
SCENE = {
    "tables": {"table": {"at": (3.28, 2.2, 0), "size": (0.6, 0.8, 0.42)}},
    "things": {"cube": {"colour": "red", "table": "table", "area": (-0.2, 0.0, -0.2, 0.2)}},
    "camera_error": ASKEW,
}
METHOD = (
    f"Seeds 1 to {len(SEEDS)}; the camera is 2 cm and 3° from its mount, in a random direction. "
    "Servoing brings the open hand 5 cm over a cube; `blind` is how far the first look is off. Its "
    "time is CPU for one frame of 640 x 480, from the messages to the velocity. Hand-eye is "
    "`gofer calibrate hand-eye --simulate`."
)


@dataclass(frozen=True)
class Servoed:
    blind: float  # metres
    miss: float
    costs: list[float]


def run(_data: Path | None) -> Table:
    trials = [servo(seed) for seed in SEEDS]
    fits = reports(["calibrate", "hand-eye", "--robot", "courier", "--simulate"], SEEDS)
    figures = {
        "blind, mm": [1000 * each.blind for each in trials],
        "servoed, mm": [1000 * each.miss for each in trials],
        "servoing, ms a frame": [1000 * cost for each in trials for cost in each.costs],
        "hand-eye, mm": [each.get("miss_mm", math.inf) for each in fits],
        "hand-eye, degrees": [each.get("miss_degrees", math.inf) for each in fits],
    }
    rows: list[dict[str, str | float]] = [
        {
            "figure": name,
            "median": statistics.median(each),
            "99%": np.percentile(each, 99),
            "worst": max(each),
        }
        for name, each in figures.items()
    ]
    return Table("the simulator's truth", METHOD, rows)


def servo(seed: int) -> Servoed:
    robot, world, start = shipped.robot_file("courier"), shipped.map_file("office"), Pose(2.6, 2.2)
    props, red = Props.model_validate(SCENE), Appearance(colour="red")
    stage = Stage(load_robot(robot), World(load_map(world)), props, start, seed)
    assert stage.robot.arm and stage.robot.arm.gripper
    wide = GripperCommand.Goal().command
    wide.position = stage.robot.arm.gripper.open
    nodes = describe(robot, Simulated(world, start, seed, props=props), Mode(world, start))

    def miss(height: float) -> float:
        session.wait(lambda: False, 0.5)
        stage.show(next(reversed(session.operator.states.values())))
        top = apply(stage.pose_of("thing cube"), (0, 0, SIDE / 2))
        return math.dist(apply(inverse(stage.pose_of("arm_tool")), top), (0, 0, height))

    with simulate(nodes, lockstep=True) as session:
        session.wait(lambda: False, 1.0)  # simulated; the arm waits to hear from the drive
        _act(session, GripperCommand, arm_topics.GRIP, command=wide)
        _act(session, MoveArm, arm_topics.MOVE, posture=LOOKING)
        seen = _act(session, Look, arm_topics.LOOK, wanted=red)
        if not seen.things:
            raise BadInput(f"seed {seed}: the cube is not in sight")
        top = spatial.vector_of(seen.things[0].pose.position) + np.array([0, 0, SIDE / 2])
        there = PointStamped(header=seen.header, point=spatial.as_vector(top, Point))
        _act(session, Look, arm_topics.LOOK, wanted=red, near=there)
        hover = from_rpy(top + np.array([0, 0, START]), (0, math.pi, 0))
        _act(
            session, MoveArm, arm_topics.MOVE, pose=spatial.stamped(hover, 0, seen.header.frame_id)
        )
        blind = miss(START)
        result = _act(
            session, Servo, arm_topics.SERVO, target=red, expected=there, goal=Point(z=ABOVE)
        )
        return Servoed(blind, miss(ABOVE), list(result.costs))


def _act(session: Session, kind: Any, name: str, **goal: Any) -> Any:
    asker = Asker(session.operator, session.wait, kind, name)
    session.wait(asker.is_ready)  # simulated seconds fly, so its own patience would not do
    call = asker.ask(**goal)
    if not call.succeeded:
        raise BadInput(f"{name}: {call.reason}")
    return call.result
