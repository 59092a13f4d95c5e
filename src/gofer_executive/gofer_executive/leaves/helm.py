"""The base of leaves that steer by themselves, with neither planner nor controller."""

import math
from collections import deque

from nav_msgs.msg import Odometry

from gofer_core.errors import BadInput
from gofer_core.pose import STILL, Array, Pose, Velocity
from gofer_core.surroundings import Surroundings
from gofer_executive.behaviours.pilot import LOOK_AHEAD, GaveUp, Pilot
from gofer_executive.leaves.base import Leaf
from gofer_executive.leaves.context import Context
from gofer_executive.tree import Run
from gofer_msgs.msg import Sweep
from gofer_ros import convert, frames, velocity_topic

MAX_AGE = 0.4  # seconds; older input stops the robot
PATIENCE = 3.0  # seconds without input, after which a leaf fails
DELAY = 0.1  # seconds until a command takes effect
HUSH = 0.25  # seconds after another node's command for which none is sent from here
OVERRULED = 0.6  # seconds of such commands; the last of a cancelled goal come sooner
STUCK = 0.1, 10.0  # metres that must be driven in so many seconds, beside a turn on the spot


class Helm:
    """One node's line to the drive. It keeps quiet while another node uses the same topic."""

    def __init__(self, context: Context) -> None:
        self._node = node = context.node
        self._sweep = context.latest(Sweep, "sweep")
        self._odometry = context.latest(Odometry, "odom")
        self._transforms, self._doubt = context.transforms, context.doubt
        self._sent: deque[Velocity] = deque(maxlen=20)
        self._rival_at = -math.inf
        self._hushed_since = math.nan
        self._publish = velocity_topic.publisher(node, velocity_topic.NAVIGATION, False)
        velocity_topic.subscribe(node, velocity_topic.NAVIGATION, False, self._hear)

    def situation(self, frame: str) -> tuple[Pose, Array]:
        """The pose in `frame` and the obstacles round it, as a command will find them.

        Raises BadInput unless all is fresh and finite.
        """
        now, odometry, message = self._node.now, self._odometry.message, self._sweep.message
        if odometry is None or abs(now - convert.seconds(odometry.header.stamp)) > MAX_AGE:
            raise BadInput("no fresh odometry on `odom`")
        if message is None or abs(now - convert.seconds(message.header.stamp)) > MAX_AGE:
            raise BadInput("no fresh scan on `sweep`")
        if self._doubt and frame != frames.ODOM:
            raise BadInput(str(self._doubt))
        sweep, velocity = convert.sweep_of(message), convert.velocity_of(odometry.twist.twist)
        if not (len(sweep.hits) or len(sweep.misses)):
            raise BadInput("the scan on `sweep` is empty")
        if not velocity.is_finite():
            raise BadInput("the velocity on `odom` is not finite")
        odom_from_base = convert.pose_of(odometry.pose.pose) @ velocity.after(DELAY)
        obstacles = (odom_from_base.inverse() @ sweep.odom_from_base).apply(sweep.hits)
        return self._transforms.pose(frame, frames.ODOM, MAX_AGE) @ odom_from_base, obstacles

    def send(self, velocity: Velocity) -> None:
        now = self._node.steady
        if abs(now - self._rival_at) < HUSH:
            self._hushed_since = now if math.isnan(self._hushed_since) else self._hushed_since
            return
        self._hushed_since = math.nan
        self._sent.append(velocity)
        self._publish(velocity)

    def release(self) -> None:
        self.send(STILL)
        self._hushed_since = math.nan

    def is_overruled(self, after: float = OVERRULED) -> bool:
        return abs(self._node.steady - self._hushed_since) > after

    def _hear(self, time: float, velocity: Velocity) -> None:
        if velocity != STILL and velocity not in self._sent:
            self._rival_at = self._node.steady - (self._node.now - time)


class Steering(Leaf):
    """Sends what a Pilot asks for to the drive, and zero however it ends."""

    def prepare(self) -> None:
        self._helm = self.context.helm = self.context.helm or Helm(self.context)

    def follow(self, pilot: Pilot, frame: str = frames.ODOM) -> Run:
        self._sighted_at = self._moved_at = self.steady
        self._moved_from: Pose | None = None
        try:
            while (velocity := self._step(pilot, frame)) is not None:
                self._helm.send(velocity)
                # A mission pauses sooner than this, and so may be resumed.
                if self._helm.is_overruled(2 * OVERRULED):
                    return self.fail(f"another node is driving, on `{velocity_topic.NAVIGATION}`")
                yield
        except GaveUp as error:
            return self.gave_up(error)
        finally:
            self._helm.release()
        return True

    def gave_up(self, error: GaveUp) -> bool:
        return self.fail(str(error))

    def _step(self, pilot: Pilot, frame: str) -> Velocity | None:
        try:
            pose, obstacles = self._helm.situation(frame)
            obstacles, top_speed = self._zoned(obstacles)
        except BadInput as error:
            if abs(self.steady - self._sighted_at) > PATIENCE:
                raise GaveUp(str(error)) from None
            return STILL
        self._sighted_at = self.steady
        self._check_motion(pose)
        if (wanted := pilot.step(pose, obstacles)) is None:
            return None
        if abs(wanted.linear) > top_speed:
            wanted = wanted.scaled(top_speed / abs(wanted.linear))
        robot = self.context.node.robot
        near = Surroundings(robot.body.footprint(), robot.limits, obstacles)
        return wanted.scaled(near.safe_share(wanted))

    def _zoned(self, obstacles: Array) -> tuple[Array, float]:
        """`obstacles` with the edges of keep-out zones, and the speed that is allowed here."""
        if not (zones := self.context.zones).restricts:
            return obstacles, math.inf
        pose, _ = self._helm.situation(frames.MAP)
        if zones.is_forbidden(pose.position):
            raise GaveUp("the robot is in a keep-out zone; send it to a goal outside")
        share = zones.least_share(pose.position, LOOK_AHEAD)  # in which it can stop
        return zones.fenced(obstacles, pose), share * self.context.node.robot.limits.speed

    def _check_motion(self, pose: Pose) -> None:
        if self._moved_from is None or pose.distance_to(self._moved_from) > STUCK[0]:
            self._moved_from, self._moved_at = pose, self.steady
        turning = math.tau / self.context.node.robot.limits.turn_rate
        if abs(self.steady - self._moved_at) > STUCK[1] + turning:
            raise GaveUp("the robot is making no progress")
