"""The topics that only physics has: the camera, the wrist's force, and the whole true state."""

import math

from geometry_msgs.msg import Wrench, WrenchStamped
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Bool

from gofer_core.models.fitted import frame_of
from gofer_msgs.msg import TrueState
from gofer_ros import arm_topics, convert, frames, pictures, qos, spatial
from gofer_ros.node import Node
from gofer_sim.physics.eye import Eye
from gofer_sim.physics.simulation import PhysicalSimulation


class PhysicalTopics:
    def __init__(self, node: Node, prefix: str, simulation: PhysicalSimulation) -> None:
        self._node, self._simulation, self._colour = node, simulation, prefix + pictures.COLOUR
        self._is_idle, self._shot_at = False, -math.inf
        self._publish_state = node.publisher(TrueState, f"{prefix}sim/state")
        self._publish_wrench = node.publisher(WrenchStamped, prefix + arm_topics.WRENCH)
        if simulation.eye:
            self._publish_info = node.publisher(CameraInfo, prefix + pictures.INFO)
            self._publish_colour = node.publisher(Image, self._colour, qos.LARGE)
            self._publish_depth = node.publisher(Image, prefix + pictures.DEPTH, qos.LARGE)
            node.subscribe(Bool, prefix + pictures.IDLE, qos.LATCHED, self._hear_idle)

    def tell(self, time: float) -> None:
        hand, eye = self._simulation.hand, self._simulation.eye
        if hand and (felt := hand.wrench()) is not None:
            header = convert.header(time, frame_of(hand.fitted.settings.force_sensor or ""))
            wrench = Wrench(force=spatial.as_vector(felt[:3]), torque=spatial.as_vector(felt[3:]))
            self._publish_wrench(WrenchStamped(header=header, wrench=wrench))
        if eye and time - self._shot_at >= 1 / eye.camera.rate - 1e-6:
            self._shoot(eye, time)
        state = TrueState(
            header=convert.header(time, "world"), force=hand.peak_force if hand else 0.0
        )
        state.positions = self._simulation.stage.data.qpos.tolist()
        self._publish_state(state)

    def _shoot(self, eye: Eye, time: float) -> None:
        """Drawing is dear, so it is done only for a listener other than idle perception."""
        node = self._node
        if node.count_subscribers(node.resolve_topic_name(self._colour)) > self._is_idle:
            self._shot_at, (colours, depth) = time, eye.shoot()
            self._publish_info(pictures.info_message(eye.camera, time))
            self._publish_depth(pictures.image_message(depth, time, frames.OPTICAL))
            self._publish_colour(pictures.image_message(colours, time, frames.OPTICAL))

    def _hear_idle(self, message: Bool) -> None:
        self._is_idle = message.data
