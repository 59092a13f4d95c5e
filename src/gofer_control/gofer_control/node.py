"""The controller: serves `follow_path` and the short moves, one at a time, on `cmd_vel_nav`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import nav2_msgs.srv
from nav2_msgs.action import BackUp, DriveOnHeading, FollowPath, Spin
from nav_msgs.msg import Odometry, Path
from std_msgs.msg import String

from gofer_control import moves
from gofer_control.dock_node import DockWatch
from gofer_control.follower import Follower, FollowerSettings, UnknownController
from gofer_control.governor import PERIOD
from gofer_control.local_costmap import local_costs
from gofer_control.lookout import Lookout, Outlook
from gofer_control.step import State, Step
from gofer_core.errors import BadInput
from gofer_core.pose import STILL, Array, Pose, Velocity
from gofer_core.rangers import Echo
from gofer_core.scan import Sweep
from gofer_core.zones import NO_ZONES, Zones
from gofer_msgs.action import EnterDock
from gofer_msgs.msg import Sweep as SweepMessage
from gofer_ros import convert, costmaps, frames, masks, parameters, qos, rangers, velocity_topic
from gofer_ros.action_server import REPLACED, Goal, Server
from gofer_ros.doubt import Doubt
from gofer_ros.node import OK, WARN, Node
from gofer_ros.process import run
from gofer_ros.tf import Transforms

MAX_AGE = 0.4  # seconds; older input stops the robot
PATIENCE = 3.0  # seconds without input, after which the goal is given up
COSTMAP = "local_costmap/costmap"
ORPHANED_AFTER = 1.0  # seconds without the executive; it is not restarted sooner than this

# Nav2's clients may ask for these where its own nav2_msgs is installed. All clear everything.
PARTIAL_CLEARINGS = {
    "ClearCostmapExceptRegion": "except_region",
    "ClearCostmapAroundRobot": "around_robot",
    "ClearCostmapAroundPose": "around_pose",
}


@dataclass
class Job:
    """A goal, the motion that serves it, and its action's words for how that goes."""

    goal: Goal
    frame: str
    step: Callable[[float, Pose, Velocity, Array, Outlook], Step]
    feedback: Callable[[Step], Any]
    blocked: int
    stuck: int
    blind: int
    deadline: float = math.inf
    needs_fence: bool = False  # the follower makes its own on the map; a dock may lie in a zone


class ControllerNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("controller", **options)
        self._follower = Follower(self.robot, parameters.declare(self, FollowerSettings()))
        self._zones = Zones(*masks.declare(self))
        self._lookout = Lookout(self.robot)
        self._job: Job | None = None
        self._odometry: Odometry | None = None
        self._sweep: Sweep | None = None
        self._sighted_at = self._begun_at = 0.0
        self._alone_since = math.inf
        self._transforms, self._doubt = Transforms(self), Doubt(self)
        self._publish_command = velocity_topic.publisher(self, velocity_topic.NAVIGATION, False)
        self._publish_arc = self.publisher(Path, "local_plan")
        self.subscribe(Odometry, "odom", qos.NEWEST, self._hear_odometry)
        self.subscribe(SweepMessage, "sweep", qos.NEWEST, self._hear_sweep)
        if self.robot.lidar.fitted:  # without one, the echoes come as sweeps
            rangers.subscribe(self, self._hear_echo)
        self.subscribe(String, "stop_reason", qos.LATCHED, self._hear_stop_reason)
        self._offer_costmap()
        self.add_action(FollowPath, "follow_path", self._follow, FollowPath.Result.INVALID_PATH)
        self.add_action(Spin, "spin", self._spin, Spin.Result.UNKNOWN)
        self.add_action(BackUp, "backup", self._back_up, BackUp.Result.INVALID_INPUT)
        self.add_action(
            DriveOnHeading, "drive_on_heading", self._drive, DriveOnHeading.Result.INVALID_INPUT
        )
        self._docks = DockWatch(self, self._transforms)
        self.add_action(EnterDock, "enter_dock", self._enter_dock, EnterDock.Result.TF_ERROR)
        self.every(PERIOD, self._step)

    def add_action(
        self, kind: type, name: str, job_for: Callable[[Goal], Job], refusal: int
    ) -> None:
        """Serve one more motion. A goal of any of them pre-empts that of any other.

        If `job_for` raises BadInput, the goal is aborted with the error code `refusal`.
        """
        Server(self, kind, name, partial(self._begin, job_for, refusal), self._rest)

    @property
    def sweep(self) -> Sweep | None:
        """The newest sweep. It is fresh whenever a job's `step` is called."""
        return self._sweep

    def stop(self) -> None:
        if self._job:
            self._rest()

    def _offer_costmap(self) -> None:
        clear = self._lookout.clear
        show = costmaps.offer(self, COSTMAP, frames.ODOM, self._drawing, clear)
        self.every(costmaps.PERIOD, show)
        for name, ending in PARTIAL_CLEARINGS.items():
            if kind := getattr(nav2_msgs.srv, name, None):
                self.serve(kind, f"local_costmap/clear_costmap_{ending}", lambda _: clear())

    def _drawing(self) -> costmaps.Drawing | None:
        if (sweep := self._sweep) is None:
            return None
        obstacles, _ = self._lookout.around(sweep.time, sweep.odom_from_base)
        radius = self.robot.body.footprint().inner_radius
        return partial(local_costs, obstacles, sweep.odom_from_base, radius)

    def _hear_stop_reason(self, message: String) -> None:
        alone = "the executive node" in message.data
        self._alone_since = min(self._alone_since, self.steady) if alone else math.inf

    def _hear_odometry(self, message: Odometry) -> None:
        self._odometry = message

    def _hear_echo(self, echo: Echo) -> None:
        if self._odometry:
            self._lookout.hear(echo, convert.pose_of(self._odometry.pose.pose))

    def _hear_sweep(self, message: SweepMessage) -> None:
        self._sweep = convert.sweep_of(message)
        self._lookout.see(self._sweep)
        self._docks.see(self._sweep)

    def _begin(self, job_for: Callable[[Goal], Job], refusal: int, goal: Goal) -> None:
        if self._job:
            self._job.goal.abort(0, REPLACED)
        else:
            self._sighted_at = self.steady
        self._begun_at = self.steady
        try:
            self._job = job_for(goal)
        except BadInput as error:
            unknown = isinstance(error, UnknownController)
            goal.abort(FollowPath.Result.INVALID_CONTROLLER if unknown else refusal, str(error))
            self._rest()

    def _follow(self, goal: Goal) -> Job:
        path, codes = goal.request.path, FollowPath.Result
        frame = path.header.frame_id or frames.MAP
        self._follower.follow(
            convert.path_of(path),
            goal.request.goal_checker_id != convert.ANY_HEADING,
            goal.request.controller_id,
            self._zones if frame == frames.MAP else NO_ZONES,
        )
        return Job(
            goal,
            frame,
            self._follower.step,
            lambda step: FollowPath.Feedback(
                distance_to_goal=float(step.remaining), speed=float(abs(step.velocity.linear))
            ),
            blocked=codes.NO_VALID_CONTROL,
            stuck=codes.FAILED_TO_MAKE_PROGRESS,
            blind=codes.TF_ERROR,
            needs_fence=frame != frames.MAP,
        )

    def _spin(self, goal: Goal) -> Job:
        angle = goal.request.target_yaw
        return self._move(
            goal,
            moves.Spin(self.robot, angle),
            lambda step: Spin.Feedback(angular_distance_traveled=abs(angle) - step.remaining),
            Spin.Result,
        )

    def _back_up(self, goal: Goal) -> Job:
        return self._straight(goal, -abs(goal.request.target.x), BackUp)

    def _drive(self, goal: Goal) -> Job:
        distance = goal.request.target.x
        if distance * goal.request.speed < 0:
            raise BadInput("distance and speed disagree on the direction; give both the same sign")
        return self._straight(goal, distance, DriveOnHeading)

    def _straight(self, goal: Goal, distance: float, kind: Any) -> Job:
        if goal.request.target.y or goal.request.target.z:
            raise BadInput("the robot can drive only straight; leave y and z at zero")
        return self._move(
            goal,
            moves.Straight(self.robot, distance, abs(goal.request.speed)),
            lambda step: kind.Feedback(distance_traveled=abs(distance) - step.remaining),
            kind.Result,
        )

    def _enter_dock(self, goal: Goal) -> Job:
        codes = EnterDock.Result
        return Job(
            goal,
            frames.ODOM,
            self._docks.motion(goal),
            lambda step: EnterDock.Feedback(distance_remaining=float(step.remaining)),
            blocked=codes.BLOCKED,
            stuck=codes.BLOCKED,
            blind=codes.TF_ERROR,
        )

    def _move(
        self, goal: Goal, move: moves.Move, feedback: Callable[[Step], Any], codes: Any
    ) -> Job:
        deadline = self.steady + (convert.seconds(goal.request.time_allowance) or math.inf)
        errors = codes.COLLISION_AHEAD, codes.TIMEOUT, codes.TF_ERROR
        return Job(goal, frames.ODOM, move.step, feedback, *errors, deadline, needs_fence=True)

    def _step(self) -> None:
        if (job := self._job) is None:
            return
        now = self.steady
        try:
            step = job.step(now, *self._situation(job, self.now))
        except BadInput as error:
            self._publish_command(STILL)
            self.report(WARN, f"stopped: {error}")
            if abs(now - self._sighted_at) > PATIENCE:
                job.goal.abort(job.blind, str(error))
        else:
            self._sighted_at = now
            self._carry_out(job, step, now)
        if now - max(self._alone_since, self._begun_at) > ORPHANED_AFTER:
            # Or the robot would drive on when it is back, with nobody to cancel the goal.
            job.goal.abort(job.stuck, "the executive has gone")
        if not job.goal.active:
            self._rest()

    def _situation(self, job: Job, now: float) -> tuple[Pose, Velocity, Array, Outlook]:
        """The pose in the job's frame, the velocity, and what is around the base. All fresh."""
        frame, odometry, sweep = job.frame, self._odometry, self._sweep
        if odometry is None or abs(now - convert.seconds(odometry.header.stamp)) > MAX_AGE:
            raise BadInput("no fresh odometry on `odom`")
        if sweep is None or abs(now - sweep.time) > MAX_AGE:
            raise BadInput("no fresh scan on `sweep`")
        if self._doubt and frame != frames.ODOM:
            raise BadInput(str(self._doubt))
        odom_from_base = convert.pose_of(odometry.pose.pose)
        pose = self._transforms.pose(frame, frames.ODOM, MAX_AGE) @ odom_from_base
        obstacles, outlook = self._lookout.around(now, odom_from_base)
        # A lost robot cannot tell where the zones are, and has to move to find out.
        if job.needs_fence and self._zones.forbids and not self._doubt:
            map_from_odom = self._transforms.pose(frames.MAP, frames.ODOM, MAX_AGE)
            obstacles = self._zones.fenced(obstacles, map_from_odom @ odom_from_base)
        return pose, convert.velocity_of(odometry.twist.twist), obstacles, outlook

    def _carry_out(self, job: Job, step: Step, now: float) -> None:
        if step.state is State.ARRIVED:
            job.goal.succeed(total_elapsed_time=convert.duration(now - self._begun_at))
        elif step.state is State.BLOCKED:
            job.goal.abort(job.blocked, "an obstacle is in the way")
        elif step.state is State.NO_PROGRESS:
            job.goal.abort(job.stuck, "the robot is making no progress")
        elif now > job.deadline:
            job.goal.abort(job.stuck, "the time allowed is over")
        else:
            self._publish_command(step.velocity)
            self.report(OK, "ready")
            if round(now / PERIOD) % 4 == 0:  # five times a second is plenty for onlookers
                job.goal.feedback(job.feedback(step))
                if self.is_watched("local_plan"):
                    self._publish_arc(convert.path_message(step.arc, self.now, job.frame))

    def _rest(self) -> None:
        self._job = None
        self._publish_command(STILL)


def main() -> None:
    run(ControllerNode)
