"""The drive: commands in; `wheel_speeds` out, or `cmd_vel` for a base with a driver of its own."""

import math
from functools import partial
from typing import Any

from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Bool, String
from std_srvs.srv import Trigger

from gofer_core.pose import STILL, Velocity
from gofer_drive import tether
from gofer_drive.arbiter import Source
from gofer_drive.drive import BACKLOG, PERIOD, Drive
from gofer_msgs.msg import WheelSpeeds
from gofer_ros import arm_topics, convert, frames, lifecycle, qos, rangers, velocity_topic
from gofer_ros.handover import Handover
from gofer_ros.node import OK, WARN, Node
from gofer_ros.process import HEARTBEAT, run
from gofer_ros.tf import Transforms

REPEAT_STOP = 1.0  # seconds; then a base's own driver is left in peace, to dock for instance


class DriveNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("drive", **options)
        watched: list[str] = self.parameter("watch", [], "nodes without which it must not move")
        self._external = self.parameter("external", False, "the base has a driver of its own")
        tethered = self.parameter("tethered", False, "navigation runs on another machine")
        self._drive = Drive(self.robot, watched, tethered)
        self._max_delay = tether.SHELF_LIFE if tethered else None
        self._handover = Handover(self)
        if self._handover.note.get("emergency"):
            self._drive.emergency_stop()
        self._navigates = tethered or "controller" in watched
        self._transforms = Transforms(self, moving=False)
        self._reason: str | None = None
        self._moved_at = self._stepped_at = -math.inf
        self._publish_reason = self.publisher(String, "stop_reason", qos.LATCHED)
        self._connect_commands()
        if self.robot.lidar.fitted:
            self.subscribe(LaserScan, "scan", qos.NEWEST, self._hear_scan)
        rangers.subscribe(self, self._drive.hear_echo)
        self.subscribe(Odometry, "odom", qos.NEWEST, self._hear_odometry)
        self.subscribe(String, HEARTBEAT, qos.SENSOR, self._hear_heartbeat, self._max_delay)
        if tethered:
            self.subscribe(String, tether.TOPIC, qos.NEWEST, self._hear_tether, self._max_delay)
        if self.robot.arm:
            self._publish_hold = self.publisher(String, arm_topics.HOLD)
            self.subscribe(Bool, arm_topics.STOWED, qos.LATCHED, self._hear_stowed)
        self.subscribe_surely(Bool, "emergency_stop", self._hear_emergency)
        self.serve(Trigger, "trigger_emergency_stop", self._trigger)
        self.serve(Trigger, "release_emergency_stop", self._release)
        lifecycle.serve_is_active(self, "navigation", self._lack)
        self.every(PERIOD, self._step_if_due)
        self.every(2.0, self._check_types)

    def _connect_commands(self) -> None:
        stamped = self.robot.motors.stamped
        manual = [velocity_topic.TELEOPERATION]
        if self._external:
            self._publish_velocity = velocity_topic.publisher(self, velocity_topic.BASE, stamped)
        else:
            self._publish_speeds = self.publisher(WheelSpeeds, "wheel_speeds")
            manual.append(velocity_topic.BASE)
        navigate = partial(self._hear_command, Source.NAVIGATION)
        velocity_topic.subscribe(self, velocity_topic.NAVIGATION, False, navigate, self._max_delay)
        for topic in manual:
            steer = partial(self._hear_command, Source.TELEOPERATION)
            velocity_topic.subscribe(self, topic, stamped, steer, self._max_delay)

    def start(self) -> None:
        self._hand_over()  # takes its place on the disk, which may be full later

    def stop(self) -> None:
        self._moved_at = self.now
        self._send(STILL)

    def _hear_command(self, source: Source, time: float, velocity: Velocity) -> None:
        self._drive.command(source, time, velocity)
        self._step()

    def _hear_scan(self, message: LaserScan) -> None:
        scan = convert.scan_of(message)
        self.check_stamp(scan.end_time)
        self._drive.see(scan, self._transforms.mount(frames.BASE, message.header.frame_id))

    def _hear_odometry(self, message: Odometry) -> None:
        time = convert.seconds(message.header.stamp)
        self.check_stamp(time)
        self._drive.feel(time, convert.velocity_of(message.twist.twist))

    def _hear_heartbeat(self, message: String, sent: float = 0.0) -> None:
        self._drive.hear_from(sent or self.now, message.data.split())

    def _hear_tether(self, message: String, sent: float) -> None:
        before = self._drive.emergency
        self._drive.hear_tether(sent, tether.parse_tether(message.data))
        if self._drive.emergency != before:
            self._trigger(Trigger.Request())

    def _hear_stowed(self, message: Bool) -> None:
        self._drive.arm_is_out = not message.data

    def _hear_emergency(self, message: Bool) -> None:
        """False releases nothing: a button that springs back must not start the robot."""
        if message.data:
            self._trigger(Trigger.Request())

    def _trigger(self, _: Trigger.Request) -> Trigger.Response:
        self._drive.emergency_stop()
        self._hand_over()
        self._step()
        return Trigger.Response(success=True, message="stopped")

    def _release(self, _: Trigger.Request) -> Trigger.Response:
        if self._drive.emergency and self._drive.may_hear_backlog(self.now):
            why = f"the link has just returned, so this may be an old request; wait {BACKLOG:g} s"
            return Trigger.Response(success=False, message=why)
        self._drive.release()
        self._hand_over()
        return Trigger.Response(success=True, message="released")

    def _hand_over(self) -> None:
        self._handover.leave(emergency=self._drive.emergency)

    def _lack(self) -> str:
        return self._drive.silence(self.now) if self._navigates else "only the drive is running"

    def _check_types(self) -> None:
        for topic in (velocity_topic.TELEOPERATION, velocity_topic.BASE):
            if mend := velocity_topic.mismatch(self, topic, self.robot.motors.stamped):
                self.complain(topic, mend)

    def _step_if_due(self) -> None:
        if abs(self.now - self._stepped_at) > PERIOD / 2:
            self._step()

    def _step(self) -> None:
        self._stepped_at = self.now
        output = self._drive.output(self._stepped_at)
        self._send(output.velocity)
        if self.robot.arm:
            self._publish_hold(String(data=self._drive.arm_hold(self._stepped_at)))
        reason = output.stop_reason
        if reason != self._reason:
            self._reason = reason
            self._publish_reason(String(data=reason))
        if not reason:
            self.report(OK, "ready")
        elif self.status[1] or not (self.is_starting or self.in_lockstep):
            self.report(WARN, f"stopped: {reason}")

    def _send(self, velocity: Velocity) -> None:
        now = self.now
        if velocity != STILL:
            self._moved_at = now
        if not self._external:
            left, right = self.robot.wheels.speeds(velocity)
            self._publish_speeds(
                WheelSpeeds(header=convert.header(now, ""), left=left, right=right)
            )
        elif self._drive.emergency or abs(now - self._moved_at) < REPEAT_STOP:
            self._publish_velocity(velocity)


def main() -> None:
    run(DriveNode)
