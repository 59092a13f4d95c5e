"""Drives along a path to its last pose, and says when it cannot."""

import math

from pydantic import Field

from gofer_control.arrival import Arrival
from gofer_control.course import Course
from gofer_control.dynamics import DELAY, Dynamics
from gofer_control.governor import PAUSE, Governor, is_standing
from gofer_control.lookout import ALL_KNOWN, Outlook
from gofer_control.mppi import Mppi
from gofer_control.pursuit import Pursuit
from gofer_control.scene import Scene
from gofer_control.step import State, Step
from gofer_core.errors import BadInput
from gofer_core.pose import STILL, Array, Pose, Velocity
from gofer_core.robot import Robot
from gofer_core.settings import Settings
from gofer_core.zones import NO_ZONES, Zones

ARRIVING_WITHIN = 0.2  # metres from the end, where the go-to-pose law takes over
STAND_OFF = 0.08  # metres short of an obstacle on the path at which to wait
PROGRESS = 0.1  # metres along the path that count as getting somewhere
STEADYING_TIME = 0.3  # seconds over which the jitter of poses is averaged
JUMP = 0.15  # metres; a pose that differs by more is a correction, and is believed at once

LAWS: dict[str, type[Mppi] | type[Pursuit]] = {"mppi": Mppi, "pursuit": Pursuit}
ROBOTS_OWN = ("", "FollowPath")  # the second is the name that Nav2's own trees send


class UnknownController(BadInput):
    pass


class FollowerSettings(Settings):
    goal_tolerance: float = Field(
        default=0.04, ge=0.01, le=1, description="metres; it aims for none"
    )
    heading_tolerance: float = Field(default=0.02, ge=0.005, le=3.2, description="radians")
    blocked_after: float = Field(
        default=1.5, ge=0, description="seconds of waiting for an obstacle"
    )
    no_progress_after: float = Field(
        default=8.0, gt=0, description="seconds without getting on, besides those a full turn takes"
    )


class Follower:
    def __init__(self, robot: Robot, settings: FollowerSettings | None = None) -> None:
        self._settings = settings or FollowerSettings()
        self._footprint = robot.body.footprint()
        self._dynamics = Dynamics(robot.limits)
        self._governor = Governor(self._dynamics)
        self._patience = self._settings.no_progress_after + math.tau / robot.limits.turn_rate
        self._course: Course | None = None
        self._keep_heading, self._zones = True, NO_ZONES
        self._own = self._controller = str(robot.navigation.controller)
        self._state = State.ARRIVED
        self._time, self._pose = -math.inf, Pose()
        self._begin()

    def follow(
        self, path: Array, keep_heading: bool = True, controller: str = "", zones: Zones = NO_ZONES
    ) -> None:
        """Take (N, 3) map poses, or raise BadInput. A new way to the same goal carries on the
        errand: it neither restarts the turn to the path nor renews the follower's patience."""
        controller = self._own if controller in ROBOTS_OWN else controller
        if controller not in LAWS:
            raise UnknownController(
                f"no controller is called {controller!r}; use {' or '.join(LAWS)}"
            )
        old, new = self._course, Course(path, self._dynamics, zones)
        same_goal = old and old.goal.distance_to(new.goal) < self._settings.goal_tolerance
        if not same_goal or self._state is not State.FOLLOWING or controller != self._controller:
            self._controller = controller
            self._begin()
        self._zones = zones
        self._course, self._keep_heading, self._state = new, keep_heading, State.FOLLOWING

    def step(
        self,
        time: float,
        map_from_base: Pose,
        velocity: Velocity,
        obstacles: Array,
        outlook: Outlook = ALL_KNOWN,
    ) -> Step:
        """`velocity` is the measured one; `obstacles` are (N, 2) returns in the base frame."""
        course = self._course
        if course is None or self._state is State.ARRIVED:
            return Step(STILL, State.ARRIVED, 0.0, map_from_base)
        if not (math.isfinite(time) and map_from_base.is_finite() and velocity.is_finite()):
            self._state = State.NO_PROGRESS
            return Step(STILL, self._state, course.remaining(self._pose), self._pose)
        self._track(time, map_from_base, velocity)
        pose = self._pose @ velocity.after(DELAY)  # where this command will take effect
        self._gained += course.advance(pose)
        remaining = course.remaining(pose)
        obstacles = self._zones.fenced(obstacles, self._pose)
        commanded = self._governor.latest(time, velocity)
        scene = Scene(self._footprint, self._dynamics.limits, obstacles, outlook, commanded)
        arriving = remaining < max(ARRIVING_WITHIN, self._settings.goal_tolerance)
        if arriving:
            goal = pose.inverse() @ course.goal
            wanted = self._arrival.steer(goal, self._keep_heading, velocity.linear)
        else:
            wanted = self._law.steer(course, pose, velocity, scene)
        wanted = self._slowed(wanted, course, scene)
        # Pursuit would drive up to whatever is on the path; a predictive law keeps its own room.
        spare = STAND_OFF if isinstance(self._law, Pursuit) and not arriving else 0.0
        command = self._governor.command(time, wanted, velocity, scene, spare)
        if arriving and wanted == STILL and is_standing(velocity):
            self._state = State.ARRIVED
        else:
            self._state = self._judge(
                time, self._governor.obstructed or (self._law.obstructed and not arriving)
            )
        command = command if self._state is State.FOLLOWING else STILL
        return Step(command, self._state, remaining, map_from_base)

    def _slowed(self, wanted: Velocity, course: Course, scene: Scene) -> Velocity:
        """For speed zones, on the path and where the robot really is, and for people."""
        here = self._dynamics.limits.speed * self._zones.speed_shares(self._pose.position[None])[0]
        most = min(
            course.zone_limit(), float(here), scene.wary_speed(math.copysign(1, wanted.linear))
        )
        return wanted.scaled(most / abs(wanted.linear)) if abs(wanted.linear) > most else wanted

    def _begin(self) -> None:
        settings = self._settings
        self._law = LAWS[self._controller](self._footprint, self._dynamics)
        self._arrival = Arrival(self._dynamics, settings.goal_tolerance, settings.heading_tolerance)
        self._gained = 0.0
        self._progressed_at = self._unobstructed_at = math.inf

    def _track(self, time: float, pose: Pose, velocity: Velocity) -> None:
        """Steady the pose by blending it with the last one, carried forward."""
        seconds, self._time = time - self._time, time
        if 0 <= seconds <= PAUSE:
            expected = self._pose @ velocity.after(seconds)
            if expected.distance_to(pose) < JUMP:
                pose = expected.towards(pose, 1 - math.exp(-seconds / STEADYING_TIME))
        else:
            self._begin()
        self._pose = pose

    def _judge(self, time: float, obstructed: bool) -> State:
        if self._gained >= PROGRESS or time < self._progressed_at:
            self._gained, self._progressed_at = 0.0, time
        if not obstructed or time < self._unobstructed_at:
            self._unobstructed_at = time
        if time - self._unobstructed_at > self._settings.blocked_after:
            return State.BLOCKED
        if time - self._progressed_at > self._patience:
            return State.NO_PROGRESS
        return State.FOLLOWING
