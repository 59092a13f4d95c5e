"""Perception: pictures in; things, wall markers, the arm's scene and visual servoing out."""

from pathlib import Path
from typing import Any

from std_msgs.msg import Bool
from tf2_msgs.msg import TFMessage

from gofer_core.robot import load_robot
from gofer_core.sight import LINK_FROM_OPTICAL
from gofer_perception.feed_node import Feed, Shot
from gofer_perception.look_node import Looks
from gofer_perception.servo_node import Servoing
from gofer_perception.sightings_node import MarkerWatch
from gofer_ros import frames, pictures, qos, spatial
from gofer_ros.node import Node
from gofer_ros.process import run
from gofer_ros.tf import Transforms

PERIOD = 0.05  # seconds


class PerceptionNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("perception", **options)
        path = self.parameter("robot", "", "the robot file; with none, it only looks")
        robot, transforms = load_robot(Path(path)) if path else None, Transforms(self)
        self._camera = robot.camera if robot else None
        self._looks = Looks(self, robot, transforms)
        self._servoing = Servoing(self, robot, transforms)
        markers = self._camera and self._camera.markers
        self._watch = MarkerWatch(self, self._camera, markers) if self._camera and markers else None
        self._feed, self._is_idle = Feed(self, self._hear), False
        self._publish_idle = self.publisher(Bool, pictures.IDLE, qos.LATCHED)
        self._publish_mount = self.publisher(TFMessage, "tf_static", qos.LATCHED)
        self.every(PERIOD, self._step)

    def start(self) -> None:
        self._step()
        if self._camera:
            mount = self._camera.mount
            link = spatial.transform(0, mount.frame, frames.CAMERA, mount.carrier_from_link)
            optical = spatial.transform(0, frames.CAMERA, frames.OPTICAL, LINK_FROM_OPTICAL)
            self._publish_mount(TFMessage(transforms=[link, optical]))

    def stop(self) -> None:
        self._servoing.halt()

    def _hear(self, shot: Shot) -> None:
        if self._watch:
            self._watch.hear(shot)
        self._looks.hear(shot)
        self._servoing.hear(shot)

    def _step(self) -> None:
        self._looks.step(self._feed.trouble)
        self._servoing.step(self._feed.trouble)
        is_idle = not (self._watch or self._looks.needs_pictures or self._servoing.needs_pictures)
        if is_idle != self._is_idle:
            self._is_idle = is_idle
            self._publish_idle(Bool(data=is_idle))


def main() -> None:
    run(PerceptionNode)
