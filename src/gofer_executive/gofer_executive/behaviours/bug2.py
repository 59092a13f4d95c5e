"""Bug2 (Lumelsky and Stepanov): along the line to the goal, and round whatever lies on it."""

import math

import numpy as np

from gofer_core.pose import Array, Pose, Velocity, wrap
from gofer_core.robot import Robot
from gofer_core.surroundings import Surroundings
from gofer_executive.behaviours.laps import Lap
from gofer_executive.behaviours.pilot import LOOK_AHEAD, GaveUp, steer, turn_through
from gofer_executive.behaviours.walls import GAP, LEAST_GAP, RIGHT, Edge, room_at

ARRIVED, FACING = 0.05, 0.05  # metres and radians
ON_LINE = 0.05  # metres aside
GAIN = 0.05  # metres along the line that count as nearer to the goal
MOST_FUTILE = 3  # laps that prove nothing, after each of which the line is drawn anew
NARROWING = 0.8  # of the gap, after each of them
MOST_TURNS = 5  # along one wall; a pose that drifts badly never closes a lap
IN_CIRCLES = "it keeps going round in circles; is something moving, or does the pose drift?"


class Unreachable(GaveUp):
    """A wall that the robot has followed all the way round stands between it and the goal."""


class Bug2:
    def __init__(
        self, robot: Robot, goal: Pose, keep_heading: bool, side: int = RIGHT, gap: float = GAP
    ) -> None:
        self._robot, self._side, self._gap = robot, side, gap
        self._goal, self._keep_heading = goal, keep_heading
        self._line: Pose | None = None  # at the goal, and facing away from the start
        self._edge: Edge | None = None  # while a wall is followed
        self._hit = self._last = Pose()  # the robot in the line's frame: at the wall, and last step
        self._futile_laps = 0
        self._there = False

    @property
    def _keep(self) -> float:
        """Metres from the base to a wall that it follows."""
        return self._robot.body.footprint().outer_radius + self._gap

    def step(self, pose: Pose, obstacles: Array) -> Velocity | None:
        goal = pose.inverse() @ self._goal
        distance, bearing = math.hypot(goal.x, goal.y), math.atan2(goal.y, goal.x)
        self._there = distance < ARRIVED * (3 if self._there else 1)
        if self._there:
            return self._face(goal.yaw)
        if self._is_at_hand(distance, bearing, obstacles):
            return steer(bearing, self._robot.limits, distance)
        if self._line is None:
            self._line = Pose(self._goal.x, self._goal.y, wrap(pose.yaw + bearing))
        place = self._line.inverse() @ pose
        if self._edge and self._meets_line_nearer(place):
            self._edge = None
        self._last = place
        bearing = self._along_line(pose, place, obstacles)
        if self._edge:
            bearing = self._along_wall(self._edge, pose, obstacles, bearing)
        return steer(bearing, self._robot.limits)

    def _face(self, turn: float) -> Velocity | None:
        if self._keep_heading and abs(turn) > FACING:
            return Velocity(0.0, turn_through(turn, self._robot.limits))
        return None

    def _is_at_hand(self, distance: float, bearing: float, obstacles: Array) -> bool:
        """A goal may lie nearer to a wall than the gap, if the last step to it is clear."""
        if distance > self._keep + LOOK_AHEAD:
            return False
        turned = Pose(yaw=-bearing).apply(obstacles)
        near = Surroundings(self._robot.body.footprint(), self._robot.limits, turned)
        return near.free_time(Velocity(1.0), distance, LEAST_GAP / 2) >= distance

    def _meets_line_nearer(self, place: Pose) -> bool:
        on_line = abs(place.y) < ON_LINE or place.y * self._last.y < 0
        return on_line and self._hit.x + GAIN < place.x < 0

    def _along_line(self, pose: Pose, place: Pose, obstacles: Array) -> float:
        """The bearing that keeps to the line. If a wall is in the way, that is the hit."""
        ahead = place.inverse().apply([min(place.x + LOOK_AHEAD, 0.0), 0.0])
        bearing = math.atan2(ahead[1], ahead[0])
        probe = LOOK_AHEAD * np.array([[math.cos(bearing), math.sin(bearing)]])
        if self._edge is None and room_at(probe, obstacles)[0] < self._keep:
            self._hit = place
            self._edge = Edge(self._robot, self._side, self._gap, pose.yaw + bearing)
        return bearing

    def _along_wall(self, edge: Edge, pose: Pose, obstacles: Array, otherwise: float) -> float:
        bearing = edge.bearing(pose.yaw, obstacles)
        if lap := edge.trail.extend(pose):
            self._judge(lap, edge.is_island(lap))
        if abs(edge.trail.turned) > MOST_TURNS * math.tau:
            raise GaveUp(IN_CIRCLES)
        if lap or bearing is None:
            self._line = self._edge = None
        return otherwise if bearing is None else bearing

    def _judge(self, lap: Lap, island: bool) -> None:
        """A lap proves something only if the goal is on the wall's side of it."""
        if lap.encloses(self._goal.position) == island:
            which = "the goal" if island else "the robot"
            raise Unreachable(
                f"the goal is unreachable: {which} is enclosed, with no opening over "
                f"{2 * self._keep:.1f} m wide"
            )
        # The usual cause is an opening just as wide as it needs, which noise opens and shuts.
        self._futile_laps, self._gap = self._futile_laps + 1, NARROWING * self._gap
        if self._futile_laps > MOST_FUTILE:
            raise GaveUp(IN_CIRCLES)
