"""Model-predictive path integral control (Williams, Aldrich and Theodorou, 2017)."""

import math
from collections.abc import Callable

import numpy as np

from gofer_control import rollouts
from gofer_control.course import Course
from gofer_control.dynamics import DELAY, Dynamics
from gofer_control.governor import PERIOD, is_standing
from gofer_control.scene import Scene
from gofer_core.footprint import Footprint
from gofer_core.polyline import resampled
from gofer_core.pose import Array, Pose, Velocity

ROLLOUTS, STEPS = 128, 20
HORIZON = (2.0, 4.0)  # seconds; a slow robot looks longer, to see about `FORESIGHT` ahead
FORESIGHT = 1.2  # metres
TEMPERATURE = 0.01  # metres of cost that make a plan e times less likely
KNOTS = 5  # random values along a plan, between which its noise is interpolated
NOISE = (0.03, 0.6)  # shares of the robot's limits; each plan has its own size between these
BANK = 8  # times more noise is drawn, once, than a step uses
REVERSE_SHARE, MAX_REVERSE = 0.5, 0.3  # of the top speed, and m/s
OUTLINE_SPACING = 0.04  # metres
WORTHWHILE = 0.02  # metres of cost that a plan must save over stopping, or the way is blocked
LEEWAY = 0.9  # of the cost of leaving the path is waived while something moves nearby
GIVING_WAY = 2.0  # metres; with a mover this near, standing still is waiting and not being stuck
STYLES = np.array(
    [(0.0, share, look) for share in (1.0, 0.7, 0.35) for look in (0.1, 0.5)]
    + [(side, 0.9, 0.3) for side in (-0.4, -0.2, -0.08, 0.08, 0.2, 0.4)]
)
DODGING_STYLES = np.vstack(
    [STYLES, [(side, 1.0, look) for side in (-0.8, -0.6, 0.6, 0.8) for look in (0.5, 1.5)]]
)


class Mppi:
    """Says how to drive along a course. Arriving, progress and safety are the follower's."""

    def __init__(
        self,
        footprint: Footprint,
        dynamics: Dynamics,
        count: int = ROLLOUTS,
        steps: int = STEPS,
        roll_out: Callable[..., Array] = rollouts.roll_out,
    ) -> None:
        limits, outer = dynamics.limits, footprint.outer_radius
        horizon = float(np.clip(FORESIGHT / limits.speed, *HORIZON))
        self._dynamics, self._count, self._roll_out = dynamics, count, roll_out
        self._times = np.arange(steps) * horizon / steps
        self._reverse = min(REVERSE_SHARE * limits.speed, MAX_REVERSE)
        self._reach = outer + max(rollouts.ROOM, limits.speed**2 / (2 * dynamics.braking)) + 0.06
        self._near = outer + rollouts.ROOM / 2
        self._range = limits.speed * horizon + self._reach
        self._cell = max(0.03, self._range / 130)
        self._outline = _outline(footprint)
        self._model = np.array(
            [
                *(limits.speed, self._reverse, limits.turn_rate),
                *(limits.acceleration, limits.turn_acceleration, dynamics.braking),
                *(horizon / steps, self._cell, footprint.inner_radius, outer),
                *(OUTLINE_SPACING, max(0.2, outer), 0.0),
            ]
        )
        self._rng = np.random.default_rng(0)  # so that a run can be repeated exactly
        self._noise = _smooth_noise(self._rng, BANK * count, steps)
        self._noise *= (limits.speed, limits.turn_rate)
        self._plan = np.zeros((steps, 2))
        self.obstructed = False  # whether no plan was better than stopping

    def steer(self, course: Course, pose: Pose, velocity: Velocity, scene: Scene) -> Velocity:
        """`pose` is where the robot will be once this command takes effect."""
        commanded = scene.commanded  # until then, the wheels change from `velocity` to this
        base_from_start = velocity.after(DELAY / 4) @ commanded.after(DELAY * 3 / 4)
        start = np.array([*base_from_start, commanded.linear, commanded.angular], float)
        path = course.ahead(self._range)
        path[:, :2] = (velocity.after(DELAY) @ pose.inverse()).apply(path[:, :2])
        half = math.ceil(self._range / self._cell)
        points = scene.fixed_points()
        field = rollouts.squared_distances(points, half, self._cell, self._near, self._reach)
        self._model[rollouts.REVERSE] = self._reverse * scene.has_seen(Velocity(-self._reverse))
        nearest_mover = np.hypot(*scene.movers[:, :2].T).min(initial=math.inf)
        self._model[rollouts.LEEWAY] = LEEWAY * (nearest_mover < 2 * GIVING_WAY)
        world = start, self._model, self._outline, field, path

        plans = self._sample()
        rollouts.guide(plans[2:], DODGING_STYLES if len(scene.movers) else STYLES, *world)
        costs = self._roll_out(plans, *world, scene.movers)
        weights = np.exp((costs.min() - costs) / TEMPERATURE)
        blend = (weights / weights.sum() @ plans.reshape(len(plans), -1)).reshape(1, -1, 2)
        # The mean of two ways round an obstacle runs into it, so the blend has to prove itself.
        proven = self._roll_out(blend, *world, scene.movers)[0] < costs.min()
        self._plan = blend[0] if proven else plans[costs.argmin()]
        best = costs.min()
        if _is_refused(self._plan, scene):  # the governor is stricter, and knows what is hidden
            best, self._plan = next(
                (costs[k], plans[k])
                for k in costs.argsort()
                if not k or _can_begin(plans[k], scene)
            )
        self.obstructed = bool(costs[0] - best < WORTHWHILE and nearest_mover > GIVING_WAY)

        wanted = Velocity(*self._plan[0].tolist())
        most = self._dynamics.speed_to_stop_in(course.remaining(pose))
        return wanted.scaled(most / wanted.linear) if wanted.linear > most else wanted

    def _sample(self) -> Array:
        """Stopping, the last plan moved on by a period, and that plan with noise."""
        later = self._times + PERIOD
        plan = np.column_stack([np.interp(later, self._times, part) for part in self._plan.T])
        first = self._rng.integers(len(self._noise) - self._count)
        plans: Array = self._noise[first : first + self._count] + plan
        plans[0], plans[1] = 0.0, plan
        return plans


def _is_refused(plan: Array, scene: Scene) -> bool:
    first = Velocity(*plan[0].tolist())
    share = scene.safe_share(first)
    return share < 1 and is_standing(first.scaled(share))


def _can_begin(plan: Array, scene: Scene) -> bool:
    return not (is_standing(Velocity(*plan[0].tolist())) or _is_refused(plan, scene))


def _smooth_noise(rng: np.random.Generator, count: int, steps: int) -> Array:
    stations = np.linspace(0, KNOTS - 1, steps)
    shares = np.maximum(1 - np.abs(stations[:, None] - np.arange(KNOTS)), 0)
    sizes = np.exp(rng.uniform(math.log(NOISE[0]), math.log(NOISE[1]), (count, 1, 2)))
    return np.ascontiguousarray(shares @ rng.normal(size=(count, KNOTS, 2)) * sizes)


def _outline(footprint: Footprint) -> Array:
    """Points round a polygon, its corners among them. A disc needs none."""
    corners = footprint.corners
    if len(corners) == 1:
        return np.empty((0, 2))
    edges = np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)
    return np.vstack([resampled(edge, OUTLINE_SPACING)[:-1] for edge in edges])
