"""Regulated pure pursuit (Macenski, Singh, Martín and Ginés, 2023)."""

import math

from gofer_control.course import Course
from gofer_control.dynamics import Dynamics
from gofer_core.footprint import Footprint
from gofer_core.pose import Pose, Velocity
from gofer_core.surroundings import MARGIN, Surroundings

LOOKAHEAD_TIME = 0.8  # seconds; several delays long, or the robot weaves
LOOKAHEAD_RADII = 1.4  # the shortest lookahead, in radii of the robot
TURN_ABOVE, DRIVE_BELOW = 0.9, 0.2  # radians off course at which a turn on the spot starts, ends
SIDESTEPS = (0.0, 0.04, -0.04, 0.08, -0.08, 0.12, -0.12)  # metres that the aim may leave the path
ROOM = 0.06  # metres; an arc that passes an obstacle nearer than this is worth a sidestep


class Pursuit:
    """Says how to drive along a course. Arriving, progress and safety are the follower's."""

    def __init__(self, footprint: Footprint, dynamics: Dynamics) -> None:
        self._dynamics = dynamics
        self._least_lookahead = LOOKAHEAD_RADII * footprint.outer_radius
        self._turning = True
        self.obstructed = False  # it never gives up by itself; the governor notices

    def steer(
        self, course: Course, pose: Pose, velocity: Velocity, surroundings: Surroundings
    ) -> Velocity:
        # Looking far past a bend would cut it, so look only as far as the bend's speed warrants.
        pace = abs(velocity.linear)
        pace = min(pace, course.speed_limit(over=LOOKAHEAD_TIME * pace))
        lookahead = max(self._least_lookahead, LOOKAHEAD_TIME * pace)
        aim = pose.inverse() @ course.point_ahead(lookahead)
        bearing = math.atan2(aim.y, aim.x)
        self._turning = abs(bearing) > (DRIVE_BELOW if self._turning else TURN_ABOVE)
        if self._turning:
            return self._dynamics.turn_through(bearing)
        speed = min(
            course.speed_limit(),
            self._dynamics.speed_to_stop_in(course.remaining(pose)),
            math.sqrt(2 * self._dynamics.braking * max(surroundings.gap, MARGIN)),
        )
        return self._dynamics.along(_clear_curvature(aim, surroundings), speed)


def _clear_curvature(aim: Pose, surroundings: Surroundings) -> float:
    """Of the arc to `aim`; or to just beside it, where pose error or a cut corner would graze."""
    distance = max(math.hypot(aim.x, aim.y), MARGIN)
    curvatures = [2 * (aim.y + sidestep) / distance**2 for sidestep in SIDESTEPS]
    for margin in (ROOM, MARGIN):
        for curvature in curvatures:
            if surroundings.free_time(Velocity(1.0, curvature), distance, margin) >= distance:
                return curvature
    return curvatures[0]
