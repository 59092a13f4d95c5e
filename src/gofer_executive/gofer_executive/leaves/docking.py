"""Leaves that take the robot into a dock, and out of it."""

import math
from typing import Any

from geometry_msgs.msg import Point, PoseArray, PoseStamped
from nav2_msgs.action import BackUp, DriveOnHeading, NavigateToPose, Spin
from sensor_msgs.msg import BatteryState

from gofer_core.frame_tree import NoTransform
from gofer_core.pose import Pose
from gofer_executive.leaves.base import ActionLeaf, Leaf
from gofer_executive.leaves.poses import has_heading, parse_pose
from gofer_executive.tree import Input, Output, Run
from gofer_matching.docks import find_docks
from gofer_msgs.action import EnterDock
from gofer_msgs.msg import Sweep
from gofer_ros import convert, frames

STAGING = 0.7  # metres before the docked pose, where the dock's own controller takes over
HANDOVER = 0.3  # metres from there that are near enough
CLEAR = 0.3  # metres before the docked pose at which the robot is out
INSIDE = 0.2, 0.6  # metres and radians from the docked pose within which it is in
LEAVING_SPEED = 0.25  # m/s
TIME_ALLOWED = 15.0  # seconds for each move out
FRESH = 1.0  # seconds for which a sweep or a battery's state is believed
SAME_DOCK = 0.8  # metres by which odometry may have drifted since a dock was last seen
HANDOVER_TIME = 0.2  # seconds for a cancelled trip to let go of the controller


class Undock(Leaf):
    """Backs out of a dock. Succeeds without moving if the robot is in none."""

    def prepare(self) -> None:
        context = self.context
        self._sweep = context.latest(Sweep, "sweep")
        self._battery = context.latest(BatteryState, "battery_state")
        self._back_up = context.action(BackUp, "backup")
        self._spin = context.action(Spin, "spin")
        self._drive = context.action(DriveOnHeading, "drive_on_heading")

    def run(self) -> Run:
        yield from self.await_first(self._sweep, FRESH)
        if (place := self._place_in_dock()) is None:
            return True
        way, allowance = Point(x=CLEAR + place.x), convert.duration(TIME_ALLOWED)
        move = {"target": way, "speed": LEAVING_SPEED, "time_allowance": allowance}
        outcome = yield from self._back_up.perform(lambda: BackUp.Goal(**move), repeatable=False)
        if not outcome and self.context.node.robot.lidar.field_of_view < math.tau:
            # It may not reverse into what it has not seen lately, so it turns round to look.
            turn = Spin.Goal(target_yaw=math.pi, time_allowance=allowance)
            if outcome := (yield from self._spin.perform(lambda: turn, repeatable=False)):
                forwards = DriveOnHeading.Goal(**move)
                outcome = yield from self._drive.perform(lambda: forwards, repeatable=False)
        return bool(outcome) or self.fail(f"cannot leave the dock: {outcome.why}", outcome.code)

    def _place_in_dock(self) -> Pose | None:
        if is_charging(self._battery.message, self.now):
            return Pose()
        if not is_fresh(self._sweep.message, self.now):
            return None
        seen = find_docks(convert.sweep_of(self._sweep.message), self.context.node.robot.vee())
        return next(filter(_is_inside, (each.base_from_dock.inverse() for each in seen)), None)


class Dock(Leaf):
    """Drives to a place before the dock, and enters it. `dock` is the pose of the docked base."""

    dock = Input(PoseStamped, parse=parse_pose)
    attempts = Input(int, 3, least=1)
    error_code_id = Output(int)

    def prepare(self) -> None:
        self._navigate = self.context.action(NavigateToPose, "navigate_to_pose")
        self._enter = self.context.action(EnterDock, "enter_dock")
        self._undock = Undock(self.board)

    def run(self) -> Run:
        if not has_heading(self.dock):
            return self.fail("a dock needs a heading; give x;y;yaw")
        dock = self.context.transforms.in_map(self.dock)
        for attempt in range(self.attempts):
            place = self._place_from(dock)
            if (attempt or not (place and _is_inside(place))) and not (
                yield from self._stage(dock)
            ):
                return False
            goal = EnterDock.Goal(expected=convert.stamped(dock, self.now))
            outcome = yield from self._enter.perform(lambda: goal)  # noqa: B023 - used at once
            self.error_code_id = outcome.code
            if outcome:
                return True
        return self.fail(f"cannot dock: {outcome.why}", outcome.code)

    def _stage(self, dock: Pose) -> Run:
        if not (yield from self.do(self._undock)):
            return False
        staging = dock @ Pose(-STAGING)
        goal = NavigateToPose.Goal(pose=convert.stamped(staging, self.now))
        trip = self._navigate.perform(lambda: goal)
        try:
            while not (place := self._place_from(staging)) or _length(place) > HANDOVER:
                yield next(trip)
        except StopIteration as end:
            outcome = end.value
            self.error_code_id = outcome.code
            return bool(outcome) or self.fail(f"cannot reach the dock: {outcome.why}", outcome.code)
        finally:
            trip.close()
        return (yield from self.pause(HANDOVER_TIME))

    def _place_from(self, pose: Pose) -> Pose | None:
        try:
            return pose.inverse() @ self.context.pose()
        except NoTransform:
            return None


class SeeDock(Leaf):
    """Whether a dock is in sight. Its outputs are in the odometry's frame."""

    within = Input(float, 3.0, least=0)
    other_than = Input(PoseStamped, None, parse=parse_pose)
    dock = Output(PoseStamped)  # the nearest, as the pose of the docked base
    staging = Output(PoseStamped)  # the place before it, from which it can be entered

    def prepare(self) -> None:
        self._sightings = self.context.latest(PoseArray, "docks")

    def run(self) -> bool:
        if not is_fresh(sightings := self._sightings.message, self.now):
            return False
        docks = [self._in_odom(sightings.header.frame_id, each) for each in sightings.poses]
        if known := self.other_than:
            other = self._in_odom(known.header.frame_id, known.pose)
            docks = [dock for dock in docks if dock.distance_to(other) > SAME_DOCK]
        robot = self.context.pose(frames.ODOM)
        dock = min(docks, key=robot.distance_to, default=None)
        if dock is None or robot.distance_to(dock) > self.within:
            return False
        self.dock = convert.stamped(dock, self.now, frames.ODOM)
        self.staging = convert.stamped(dock @ Pose(-STAGING), self.now, frames.ODOM)
        return True

    def _in_odom(self, frame: str, pose: Any) -> Pose:
        return self.context.transforms.pose(frames.ODOM, frame or frames.MAP) @ convert.pose_of(
            pose
        )


class Enter(ActionLeaf):
    """Enters a dock from just before it. With no `dock`, the nearest in sight."""

    action_type, server = EnterDock, "enter_dock"
    dock = Input(PoseStamped, None, parse=parse_pose)

    def request(self) -> Any:
        return EnterDock.Goal(expected=self.dock or PoseStamped())


def is_charging(state: BatteryState | None, now: float) -> bool:
    charging = BatteryState.POWER_SUPPLY_STATUS_CHARGING
    return state is not None and is_fresh(state, now) and state.power_supply_status == charging


def is_fresh(message: Sweep | BatteryState | PoseArray | None, now: float) -> bool:
    return message is not None and abs(now - convert.seconds(message.header.stamp)) <= FRESH


def _is_inside(place: Pose) -> bool:
    return _length(place) < INSIDE[0] and abs(place.yaw) < INSIDE[1]


def _length(place: Pose) -> float:
    return math.hypot(place.x, place.y)


NODES = (Dock, Undock, SeeDock, Enter)
