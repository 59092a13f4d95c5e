"""Taking pictures of the board: as a person shows it, or from all around it with the arm."""

import math
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from sensor_msgs.msg import CameraInfo, Image

from gofer_bringup import shipped
from gofer_bringup.session import simulate
from gofer_bringup.stack import Mode, Simulated, describe
from gofer_bringup.workshop.asking import PATIENCE, Asker, Wait
from gofer_bringup.workshop.visit import Visit
from gofer_core.arm import STOWED
from gofer_core.fiducials import Picture
from gofer_core.map_file import load_map
from gofer_core.models.fitted import frame_of
from gofer_core.pose import Array, Pose
from gofer_core.rigid import from_rotation_vector, inverse, rigid
from gofer_core.robot import Robot
from gofer_core.sight import LINK_FROM_OPTICAL
from gofer_msgs.action import Look, MoveArm
from gofer_odometry.trial import Refused
from gofer_perception.calibration import board_pose, see_board
from gofer_perception.feed_node import lens_of
from gofer_perception.lens import Lens
from gofer_ros import arm_topics, convert, frames, pictures, qos, spatial
from gofer_ros.node import Node
from gofer_ros.tf import Transforms
from gofer_sim.physics.stage import Stage
from gofer_sim.props import Props
from gofer_sim.world import World

SETTLING = 0.6  # seconds
DISTANCES = (0.36, 0.46)  # metres from the board, for markers of the usual width
TILT, ROLL, SIDES, PACE = 0.42, 0.9, 8, 0.5  # radians, radians, bearings, and share of full speed
SHOWING = 60.0  # seconds that a person has
ASKEW = 0.02, math.radians(3)  # of a simulated camera


@dataclass(frozen=True, eq=False)
class Exposure:
    picture: Picture
    carrier: Array  # the pose on the base of the link with the camera


class Studio:
    def __init__(self, node: Node, wait: Wait, robot: Robot, askew: Array | None = None) -> None:
        """`askew` is known only of a simulated camera, and only for the report."""
        assert robot.camera
        self._wait, self._robot, self.askew = wait, robot, askew
        self._mount, self._transforms = robot.camera.mount, Transforms(node)
        self._image: Image | None = None
        self._info: CameraInfo | None = None
        self._move = Asker(node, wait, MoveArm, arm_topics.MOVE)
        self._look = Asker(node, wait, Look, arm_topics.LOOK)
        node.subscribe_to_large(Image, pictures.COLOUR, partial(setattr, self, "_image"))
        node.subscribe(CameraInfo, pictures.INFO, qos.NEWEST, partial(setattr, self, "_info"))

    def lens(self) -> Lens:
        if not self._wait(lambda: self._info, PATIENCE):
            raise Refused(f"nothing comes on `{pictures.INFO}`; is the camera's driver running?")
        return lens_of(self._info)

    def shown(self) -> Iterator[Picture]:
        """One after another, while a person moves the board."""
        for _ in range(round(SHOWING / SETTLING)):
            yield self._picture()

    def tour(self, width: float, scale: float) -> list[Exposure]:
        """Around a board whose markers are `width` across, or `scale` times the usual."""
        assert self._robot.arm
        board, taken = self._find_board(width), []
        self._look.ask()  # so that the arm knows of the table
        tip, carrier = frame_of(self._robot.arm.tip), self._mount.frame
        camera_from_tip = inverse(self._on_carrier()) @ spatial.lookup(
            self._transforms, carrier, tip
        )
        for camera in _viewpoints(board, self._carrier() @ self._on_carrier(), max(scale, 1.0)):
            if self._go(pose=spatial.stamped(camera @ camera_from_tip, 0, frames.BASE)):
                taken.append(Exposure(self._picture(), self._carrier()))
        if STOWED in self._robot.arm.postures:
            self._go(posture=STOWED)
        return taken

    def _find_board(self, width: float) -> Array:
        assert self._robot.arm
        lens = self.lens()
        for posture in ["", *self._robot.arm.looking_postures]:
            if posture and not self._go(posture=posture):
                continue
            if view := see_board(lens.straightened(self._picture()), width):
                return self._carrier() @ self._on_carrier() @ board_pose(lens, view)
        raise Refused("the board is not in sight; lay it flat before the robot, within reach")

    def _on_carrier(self) -> Array:
        return self._mount.carrier_from_link @ LINK_FROM_OPTICAL

    def _carrier(self) -> Array:
        return spatial.lookup(self._transforms, frames.BASE, self._mount.frame)

    def _picture(self) -> Picture:
        """Once the arm has stopped shaking."""
        self._wait(lambda: False, SETTLING)
        before, self._image = self._image, None
        seen_at = convert.seconds(before.header.stamp) if before else -math.inf
        if not self._wait(
            lambda: self._image and convert.seconds(self._image.header.stamp) > seen_at, PATIENCE
        ):
            raise Refused(f"nothing comes on `{pictures.COLOUR}`; is the camera's driver running?")
        return pictures.colour_of(self._image)

    def _go(self, **goal: Any) -> bool:
        """False if it cannot get there."""
        call, codes = self._move.ask(pace=PACE, **goal), MoveArm.Result
        harmless = (codes.OUT_OF_REACH, codes.NO_PATH, codes.WOULD_TIP)
        if not call.succeeded and getattr(call.result, "error_code", 0) not in harmless:
            raise Refused(f"the arm has stopped: {call.reason}")
        return call.succeeded


def _viewpoints(board: Array, camera: Array, scale: float) -> Iterator[Array]:
    """Of a camera that looks at the board's middle, about as upright as it is now."""
    ahead = -board[:3, 2]
    right = np.cross(camera[:3, 1], ahead)
    right /= np.linalg.norm(right)
    square = rigid(board[:3, 3], np.column_stack([right, np.cross(ahead, right), ahead]))
    for ring, distance in enumerate(DISTANCES):
        for side in range(SIDES):
            bearing, roll = math.tau * (side + ring / 2) / SIDES, ROLL * ((side + ring) % 3 - 1)
            tilt = from_rotation_vector(TILT * np.array([math.cos(bearing), math.sin(bearing), 0]))
            yield square @ tilt @ from_rotation_vector((0, 0, roll), (0, 0, -scale * distance))


@contextmanager
def opened(path: Path, robot: Robot, given: Namespace) -> Iterator[Studio]:
    """At the real robot, or with `--simulate` before a table with the board on it."""
    if not given.simulate:
        with Visit(path, robot, use_drive=True) as visit:
            yield Studio(visit.probe, visit.wait, robot)
        return
    assert robot.arm
    world, start = shipped.map_file("office"), Pose(2.6, 2.2)
    edge = robot.body.footprint().outer_radius
    table = {
        "at": (start.x + edge + 0.4, start.y, 0),
        "size": (0.6, 0.6, max(robot.arm.mount.z - 0.05, 0.05)),
    }
    board = {"shape": "board", "table": "table", "area": (-0.12, -0.05, -0.05, 0.05)}
    props = Props.model_validate(
        {"tables": {"table": table}, "things": {"board": board}, "camera_error": ASKEW}
    )
    askew = Stage(robot, World(load_map(world)), props, start, given.seed).askew
    nodes = describe(path, Simulated(world, start, given.seed, props=props), Mode(world, start))
    with simulate(nodes, lockstep=True) as session:
        yield Studio(session.operator, session.wait, robot, askew)
