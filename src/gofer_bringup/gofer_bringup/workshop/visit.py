"""A visit to a real robot: its bridges run for as long as it lasts, unless they already do."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from gofer_bringup.children import Children
from gofer_bringup.stack import Real, on_board
from gofer_bringup.workshop.probe_node import ProbeNode
from gofer_core.errors import ProcessDied
from gofer_core.pose import STILL, Velocity
from gofer_core.robot import Placement, Robot
from gofer_odometry.trial import Refused, Senses, Trial
from gofer_ros import frames
from gofer_ros.process import Process

DISCOVERY = 2.0  # seconds for the nodes of a running stack to be found
START_UP = 60.0  # seconds for processes to start on a small, busy computer
PERIOD = 0.05  # seconds between two commands
QUIET = ("--log-level", "error", "--disable-external-lib-logs")  # the findings say it all
IN_USE = "a running stack has the wheels; stop `gofer up`, and run this again"


class Visit(ExitStack):
    """With `use_drive`, moves go through the drive. Without, straight to the motor bridge."""

    def __init__(self, path: Path, robot: Robot, use_drive: bool) -> None:
        super().__init__()
        self._path, self._robot, self._use_drive = path, robot, use_drive
        self._children: Children | None = None

    def __enter__(self) -> "Visit":
        with ExitStack() as stack:
            self._process = stack.enter_context(Process(["--ros-args", *QUIET]))
            self.probe = self._process.add(partial(ProbeNode, self._robot))
            self._process.start()  # or collecting garbage could pause it in the middle of a move
            self.is_guest = self.wait(self._finds_a_stack, DISCOVERY)
            if not self.is_guest:
                nodes = on_board(self._path, Real())
                nodes = [node for node in nodes if self._use_drive or node.name != "drive"]
                self._children = stack.enter_context(Children(nodes, QUIET, restart=False))
                if not self.wait(lambda: self._finds({node.name for node in nodes}), START_UP):
                    raise ProcessDied(
                        "Gofer's own nodes cannot be heard; is DDS blocked by a firewall?"
                    )
            self.push(stack.pop_all())
        return self

    def wait(self, until: Callable[[], object], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not until():
            if (left := deadline - time.monotonic()) <= 0:
                return False
            if self._children:
                self._children.check()
            self._process.spin_once(min(left, PERIOD))
        return True

    def listen(self, seconds: float) -> None:
        self.wait(lambda: False, seconds)

    @contextmanager
    def trial(self) -> Iterator[Trial]:
        """However the block ends, the wheels are told to stop."""
        if self.is_guest:
            raise Refused(IN_USE)
        probe = self.probe
        topic = probe.take_control(self._use_drive)
        self.listen(4 * PERIOD)  # for what has queued up while the owner was being asked
        if not self.wait(lambda: probe.subscribers_of(topic) and self._drive_is_ready(), 10.0):
            raise Refused(f"the robot takes no commands: {probe.stop_reason or 'nobody listens'}")
        # Ctrl-Z would leave a move half done; a lost terminal must end it as Ctrl-C does.
        before = {
            number: signal.signal(number, signal.default_int_handler)
            for number in (signal.SIGTSTP, signal.SIGHUP)
        }
        try:
            yield Trial(self.as_mounted(), self._step)
        finally:
            probe.command(STILL)
            for number, handler in before.items():
                signal.signal(number, handler)

    def as_mounted(self) -> Robot:
        """The robot with its lidar where the transforms have it, which may be a URDF's doing."""
        frame = self.probe.newest["scan"].header.frame_id
        if self.file_places("scan"):
            return self._robot
        mount = self.probe.transforms.mount(frames.BASE, frame)
        x, y, yaw = mount.base_from_sensor
        place = Placement(x=x, y=y, yaw=yaw, upside_down=mount.upside_down)
        lidar = self._robot.lidar.model_copy(update={"mount": place})
        return self._robot.model_copy(update={"lidar": lidar})

    def file_places(self, topic: str) -> bool:
        """Whether it is the robot file that says where the sensor on `topic` is."""
        frame = self.probe.newest[topic].header.frame_id.lstrip("/")
        if topic == "scan":
            return bool(frame == frames.LIDAR)
        robot = self._robot
        return frame == frames.IMU and bool(robot.motors.model or (robot.imu and robot.imu.model))

    def _step(self, velocity: Velocity) -> Senses:
        began = time.monotonic()
        self.probe.command(velocity)
        self.listen(PERIOD)
        return self.probe.senses(velocity, time.monotonic() - began)

    def _drive_is_ready(self) -> bool:
        return not self._use_drive or self.probe.stop_reason == ""

    def _finds_a_stack(self) -> bool:
        probe = self.probe
        return bool(probe.publishers_of("stop_reason") or probe.subscribers_of("wheel_speeds"))

    def _finds(self, names: set[str]) -> bool:
        return names <= set(self.probe.get_node_names())
