"""The arm: goals and jogging in, setpoints out. It moves only while the drive says that it may."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool
from tf2_msgs.msg import TFMessage

from gofer_arm.failures_node import FAILURES
from gofer_arm.grasp_node import Grasping
from gofer_arm.gripper_node import GripperServer
from gofer_arm.jog_node import Jogging
from gofer_arm.kinematics_node import Kinematics
from gofer_arm.moving_node import Moves
from gofer_arm.pilot import SETTLING, SILENCE, OffPath, Pilot, Stopped
from gofer_arm.rig import Rig
from gofer_arm.scene_node import LiveScene
from gofer_arm.touch_node import Touching
from gofer_core.models.fitted import frame_of
from gofer_ros import arm_topics, convert, frames, qos, spatial
from gofer_ros.action_server import REPLACED
from gofer_ros.node import OK, WARN, Node
from gofer_ros.process import run

PERIOD = 0.02  # seconds between two setpoints
TELL_MOVING, TELL_STILL = 0.04, 0.4  # seconds between two transforms of the links


class ArmNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("arm", **options)
        self._rig = rig = Rig(self.robot)
        self._pilot = pilot = Pilot(rig.chain, rig.limits)
        self._hold, scene = arm_topics.Hold(self), LiveScene(self, rig, pilot)
        self._moves = Moves(self, rig, pilot, scene)
        self._jogging = Jogging(self, rig, pilot, scene)
        self._scene = scene
        self._kinematics = Kinematics(self, rig, scene)
        self._grasping = Grasping(self, rig, scene)
        self._touching = Touching(self, rig, pilot, scene)
        self._moves.on_goal = lambda: self._touching.end(Stopped(REPLACED))
        self._touching.on_goal = lambda: self._moves.end(Stopped(REPLACED))
        gripper = rig.settings.gripper
        self._gripper = GripperServer(self, gripper, self._grip) if gripper else None
        self._positions: dict[str, float] = {}
        self._heard: dict[str, float] = {}
        self._told: tuple[float, dict[str, float]] = (-math.inf, {})
        self._stowed: bool | None = None
        self._publish_commands = self.publisher(JointState, arm_topics.COMMANDS)
        self._publish_stowed = self.publisher(Bool, arm_topics.STOWED, qos.LATCHED)
        self._publish_tf = self.publisher(TFMessage, "tf")
        self._publish_mount = self.publisher(TFMessage, "tf_static", qos.LATCHED)
        self.subscribe(JointState, arm_topics.STATES, qos.SENSOR, self._hear_joints)
        self.every(PERIOD, self._step)

    def start(self) -> None:
        base, mount = frame_of(self._rig.chain.base), self._rig.floor_from_arm
        self._publish_mount(TFMessage(transforms=[spatial.transform(0, frames.BASE, base, mount)]))
        if guessed := self._rig.body.guessed:
            self.get_logger().warning(
                f"no meshes for {', '.join(guessed)}; their shapes are guessed"
            )

    def stop(self) -> None:
        self._halt(Stopped("the arm's node is ending"))

    def _hear_joints(self, message: JointState) -> None:
        rig = self._rig
        if not (names := set(message.name) & set(rig.fitted.names)):
            return
        self.check_stamp(time := convert.seconds(message.header.stamp))
        positions = arm_topics.positions_of(message)
        self._positions = self._positions | {name: positions[name] for name in names}
        self._heard |= dict.fromkeys(names, min(time, self.now))
        if self._gripper and (name := rig.fitted.names[-1]) in names:
            effort = dict(zip(message.name, message.effort, strict=False)).get(name, 0.0)
            self._gripper.feel(positions[name], effort)
        if self._heard.keys() >= set(rig.chain.names):
            joints = np.array([self._positions[name] for name in rig.chain.names])
            self._pilot.feel(min(self._heard[name] for name in rig.chain.names), joints)
            self._tell(time, joints)

    def _tell(self, time: float, joints: np.ndarray) -> None:
        """The links' transforms, and whether the base may drive at full speed."""
        told_at, told = self._told
        if abs(time - told_at) < (TELL_STILL if told == self._positions else TELL_MOVING):
            return
        self._told = time, self._positions
        links = self._rig.fitted.transforms(self._positions)
        self._publish_tf(TFMessage(transforms=[spatial.transform(time, *each) for each in links]))
        if told != self._positions and (stowed := self._rig.is_stowed(joints)) != self._stowed:
            self._stowed = stowed
            self._publish_stowed(Bool(data=stowed))

    def _step(self) -> None:
        self._scene.step()
        hold = self._hold.reason() or self._silence()
        if not hold:
            self.report(OK, "ready")
        elif self.status[1] or not (self.is_starting or self.in_lockstep):
            self.report(WARN, f"held: {hold}")
        try:
            if hold:
                raise Stopped(hold)
            self._move()
        except FAILURES as error:
            self._halt(error)
        if self._gripper:
            self._gripper.step(hold)

    def _move(self) -> None:
        """A person's jogging ends any goal."""
        pilot, jogging, names = self._pilot, self._jogging, self._rig.chain.names
        if jogging.is_wanted:
            self._moves.end(Stopped("the arm is being jogged"))
            self._touching.end(Stopped("the arm is being jogged"))
        if pilot.trajectory:
            self._command(names, pilot.step(self.now).tolist())
        elif jogging.is_wanted or jogging.jog:
            self._command(names, jogging.step().tolist())
            return
        elif self._touching.goal:
            if (joints := self._touching.step()) is not None:
                self._command(names, joints.tolist())
        elif pilot.is_short(self.now, after=SETTLING / 2):
            raise OffPath("a joint is pushing against something")
        self._moves.step()

    def _halt(self, error: Exception) -> None:
        """At once, where the arm is."""
        pilot = self._pilot
        is_steered = self._jogging.jog or self._touching.work
        if pilot.trajectory or is_steered or pilot.is_short(self.now):
            self.get_logger().warning(f"stopped: {error}")
            if pilot.measured is not None and not self._silence():
                self._command(self._rig.chain.names, pilot.measured.tolist())
            pilot.halt()
        self._jogging.halt()
        self._moves.end(error)
        self._touching.end(error)

    def _silence(self) -> str:
        now, names = self.now, self._rig.fitted.names
        gone = [name for name in names if abs(now - self._heard.get(name, -math.inf)) > SILENCE]
        return f"nothing fresh from the joint {gone[0]}" if gone else ""

    def _grip(self, name: str, position: float, effort: float) -> None:
        self._command([name], [position], [effort])

    def _command(
        self, names: Sequence[str], positions: Sequence[float], efforts: Sequence[float] = ()
    ) -> None:
        header = convert.header(self.now, "")
        self._publish_commands(
            JointState(header=header, name=names, position=positions, effort=efforts)
        )


def main() -> None:
    run(ArmNode)
