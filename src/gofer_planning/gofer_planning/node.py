"""The planner: keeps the costmap, and computes, checks and smooths paths on it."""

import pathlib
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose, SmoothPath
from nav2_msgs.srv import IsPathValid
from nav_msgs.msg import OccupancyGrid, Path

from gofer_core.errors import BadInput
from gofer_core.frame_tree import NoTransform
from gofer_core.pose import Array, Pose
from gofer_core.rangers import Echo
from gofer_msgs.msg import Sweep
from gofer_planning import given_paths
from gofer_planning.costmap import Costmap, CostmapSettings
from gofer_planning.coverage_node import serve_coverage
from gofer_planning.failures import PlanningFailed
from gofer_planning.frontier_node import FrontierServer
from gofer_planning.legs import Legs
from gofer_planning.planner import PlannerSettings
from gofer_planning.planners import planner_named
from gofer_planning.rooms_node import RoomsServer
from gofer_planning.routes_node import LearnedRoutes
from gofer_planning.snapshot import Snapshot
from gofer_planning.zones import Zones
from gofer_ros import convert, costmaps, frames, masks, parameters, qos, rangers
from gofer_ros.action_server import Goal, Server
from gofer_ros.doubt import Doubt
from gofer_ros.node import Node
from gofer_ros.process import run
from gofer_ros.tf import POSE_MAX_AGE, Transforms

COSTMAP = "global_costmap/costmap"
MOST_POSES = 1000  # to plan through at once
USUAL_SMOOTHER = ("", "simple_smoother", "SmoothPath")
USUAL_PLANNER = ("", "GridBased", convert.MAP_ONLY)  # Nav2's clients and trees ask for the second


class PlannerNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("planner", **options)
        settings = parameters.declare(self, CostmapSettings())
        zones = Zones(*masks.declare(self))
        self._costmap = Costmap(self.robot.body.footprint(), settings, zones)
        searching = parameters.declare(self, PlannerSettings())
        self._to_pose, self._through_poses = Legs(searching), Legs(searching)
        self._on_map = Legs(searching)
        try:
            planner_named(self.robot.navigation.planner)
        except PlanningFailed as error:
            raise BadInput(f"navigation.planner in the robot file: {error}") from None
        self._transforms = Transforms(self)
        self._doubt = Doubt(self, self._costmap.clear)  # what was just marked may be anywhere
        self._publish_plan = self.publisher(Path, "plan")
        self.subscribe(OccupancyGrid, "map", qos.LATCHED, self._hear_map)
        if self.robot.lidar.fitted:
            self.subscribe(Sweep, "sweep", qos.NEWEST, self._hear_sweep)
        rangers.subscribe(self, self._hear_echo)
        show = costmaps.offer(self, COSTMAP, frames.MAP, self._drawing, self._clear)
        self.every(costmaps.PERIOD, show)
        self.serve(IsPathValid, "is_path_valid", self._check)
        Server(self, ComputePathToPose, "compute_path_to_pose", self._plan_to)
        Server(self, ComputePathThroughPoses, "compute_path_through_poses", self._plan_through)
        Server(self, SmoothPath, "smooth_path", self._smooth)
        serve_coverage(self)
        self._frontiers = FrontierServer(self)
        is_mapping = settings.unknown == "crossable"
        self._rooms = RoomsServer(self, is_mapping)
        folder = self.parameter("routes", "", "the folder for learned routes; empty: keep none")
        learns = self.robot.navigation.routes == "learned" and not is_mapping
        self._routes = (
            LearnedRoutes(self, pathlib.Path(folder) if folder else None) if learns else None
        )

    def stop(self) -> None:
        if self._routes:
            self._routes.stop()

    def snapshot(self) -> Snapshot:
        """The costmap as it is now, safe to search in the background. Raises PlanningFailed."""
        return self._costmap.snapshot()

    def pose(self, frame: str = frames.MAP) -> Pose:
        """Where the robot is. Raises NoTransform if that is not known freshly."""
        return self._transforms.pose(frame, frames.BASE, POSE_MAX_AGE)

    def sure_pose(self) -> Pose | None:
        """On the map, unless that is unknown or in doubt."""
        try:
            return None if self._doubt else self.pose()
        except NoTransform:
            return None

    def _clear(self) -> None:
        self._costmap.clear()
        self._rooms.forget_doors()

    def _hear_map(self, message: OccupancyGrid) -> None:
        self._costmap.set_map(grid := convert.grid_of(message))
        self._rooms.set_map(grid)
        if self._routes:
            self._routes.set_map(self.snapshot())

    def _hear_sweep(self, message: Sweep) -> None:
        try:
            map_from_odom = self._transforms.pose(frames.MAP, frames.ODOM, POSE_MAX_AGE)
        except NoTransform:
            return
        sweep = convert.sweep_of(message)
        if not self._doubt:
            self._costmap.observe(sweep, map_from_base := map_from_odom @ sweep.odom_from_base)
            self._rooms.observe(sweep, map_from_base)

    def _hear_echo(self, echo: Echo) -> None:
        with suppress(NoTransform):
            if not self._doubt:
                self._costmap.hear(echo, self.pose())

    def _drawing(self) -> costmaps.Drawing | None:
        return self.snapshot().costs if self._costmap.has_map else None

    def _plan_to(self, goal: Goal) -> None:
        self._plan(goal, [goal.request.goal], self._to_pose, ComputePathToPose.Result)

    def _plan_through(self, goal: Goal) -> None:
        poses, codes = goal.request.goals, ComputePathThroughPoses.Result
        if not poses:
            goal.abort(codes.NO_VIAPOINTS_GIVEN, "There are no poses to plan through; give some.")
        elif len(poses) > MOST_POSES:
            goal.abort(codes.UNKNOWN, f"There are over {MOST_POSES} poses; send them in parts.")
        else:
            self._plan(goal, poses, self._through_poses, codes)

    def _plan(self, goal: Goal, poses: Sequence[PoseStamped], legs: Legs, codes: Any) -> None:
        shift = codes.UNKNOWN - ComputePathToPose.Result.UNKNOWN  # both count their codes alike
        request, transforms, now, began = goal.request, self._transforms, self.now, time.monotonic()
        usual = request.planner_id in USUAL_PLANNER
        planner = self.robot.navigation.planner if usual else request.planner_id
        try:
            planner_named(planner)
            targets = [transforms.in_map(pose) for pose in poses]
            start = transforms.in_map(request.start) if request.use_start else self.pose()
            snapshot = self.snapshot()
            if request.planner_id == convert.MAP_ONLY:
                snapshot, legs = replace(snapshot, obstacles=snapshot.obstacles[:0]), self._on_map
            if len(targets) == 1:
                snapshot = self._frontiers.for_planning(snapshot, targets[0])
        except BadInput as error:
            goal.abort(codes.TF_ERROR, str(error))
            return
        except PlanningFailed as error:
            goal.abort(error.code + shift, str(error))
            return

        def shortest(costs: Snapshot) -> Array | None:
            return legs.through(targets, start, costs, now, planner, lambda: goal.active)

        find: Callable[[Snapshot], Array | None] = shortest
        if self._routes and not request.use_start and request.planner_id != convert.MAP_ONLY:
            find = self._routes.guided(shortest, start, targets, self._rooms.shut_doors())

        def search() -> Array | PlanningFailed | None:
            try:
                return find(snapshot)
            except PlanningFailed as error:
                return error

        def answer(found: Array | PlanningFailed | None) -> None:
            if isinstance(found, PlanningFailed):
                goal.abort(found.code + shift, str(found))
            elif found is not None and goal.active:
                path = convert.path_message(found, now)
                self._publish_plan(path)
                goal.succeed(path=path, planning_time=convert.duration(time.monotonic() - began))

        self.in_background(search, answer)

    def _check(self, request: IsPathValid.Request) -> IsPathValid.Response:
        try:
            path = self._in_map(request.path)
            blocked = given_paths.obstructed(self.snapshot(), path, self.pose())
        except (BadInput, PlanningFailed) as error:
            if request.path.poses:  # trees ask before they have planned
                self.complain("is_path_valid", str(error))
            return IsPathValid.Response(is_valid=False)
        return IsPathValid.Response(is_valid=not blocked, invalid_pose_indices=blocked)

    def _smooth(self, goal: Goal) -> None:
        request, codes, began = goal.request, SmoothPath.Result, time.monotonic()
        if request.smoother_id not in USUAL_SMOOTHER:
            mend = f"no smoother is called {request.smoother_id!r}; use simple_smoother"
            goal.abort(codes.INVALID_SMOOTHER, mend)
            return
        try:
            given, snapshot = self._in_map(request.path), self.snapshot()
        except (BadInput, PlanningFailed) as error:
            code = codes.INVALID_PATH if isinstance(error, BadInput) else codes.UNKNOWN
            goal.abort(code, str(error))
            return

        def work() -> Array | None:
            path = given_paths.smooth(snapshot, given)
            collides = request.check_for_collisions and given_paths.obstructed(snapshot, path)
            return None if collides else path

        def answer(path: Array | None) -> None:
            if path is None:
                goal.abort(
                    codes.SMOOTHED_PATH_IN_COLLISION, "the robot does not fit along the path"
                )
            else:
                took = convert.duration(time.monotonic() - began)
                message = convert.path_message(path, self.now)
                goal.succeed(path=message, smoothing_duration=took, was_completed=True)

        self.in_background(work, answer)

    def _in_map(self, message: Path) -> Array:
        map_from_path = self._transforms.pose(frames.MAP, message.header.frame_id or frames.MAP)
        path = given_paths.checked(convert.path_of(message))
        path[:, :2] = map_from_path.apply(path[:, :2])
        path[:, 2] += map_from_path.yaw
        return path


def main() -> None:
    run(PlannerNode)
