"""Living off feeders, while any other behaviour searches for them."""

import math
from contextlib import closing, suppress
from functools import partial

import numpy as np
from geometry_msgs.msg import PoseArray
from nav2_msgs.action import NavigateToPose
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import BatteryState

from gofer_core.frame_tree import NoTransform
from gofer_core.pose import Array
from gofer_executive.combing import nearest_unvisited
from gofer_executive.foraging import Feeder, Forager, Rules
from gofer_executive.leaves.base import Leaf
from gofer_executive.leaves.docking import Dock, Undock, is_charging, is_fresh
from gofer_executive.leaves.poses import goal_at
from gofer_executive.tree import Input, Output, Run
from gofer_executive.tree.blackboard import Key
from gofer_executive.tree.nodes import finish, reset
from gofer_ros import convert, qos

FEED_PATIENCE = 2.0  # seconds in a feeder that should be lit, after which it counts as dark
BATTERY_PATIENCE = 5.0  # seconds
RESPITE = 1.0  # seconds before a search that failed is begun again
STRIDE = 0.3  # metres between the points of the trail
ELBOW_ROOM = 0.15  # metres round the body at a place that is worth combing
_CHOSEN = "feeder"  # the entry of the blackboard that holds the feeder being visited


class Forage(Leaf):
    """Runs its child as the search for feeders, and halts it whenever it is time to feed.

    Once the child has succeeded, the robot rests between feeds. Succeeds after `seconds`.
    """

    child_counts = (1, 1)

    seconds = Input(float, least=0)
    capacity = Input(float, least=1)  # these three are the Rules
    feed = Input(float, least=1)
    dark = Input(float, least=0)
    feeders = Output(int)  # found so far
    trail = Output(list)  # where the robot has been, as points on the map

    def prepare(self) -> None:
        self._battery = self.context.latest(BatteryState, "battery_state")
        self._sightings = self.context.latest(PoseArray, "docks")
        self._undock = Undock(self.board)
        self._dock = Dock(self.board, dock=Key(_CHOSEN))

    def run(self) -> Run:
        rules = Rules(self.capacity, self.feed, self.dark)
        self._forager = Forager(rules, self.context.node.robot.limits.speed)
        self._energy, heard_at = math.nan, self.steady
        self._trail: list[Array] = []
        self.trail = self._trail
        with closing(self._live()) as living:
            while self.elapsed < self.seconds:
                state = self._battery.message
                if is_fresh(state, self.now) and math.isfinite(state.percentage):
                    self._energy, heard_at = state.percentage * rules.capacity, self.steady
                if abs(self.steady - heard_at) > BATTERY_PATIENCE:
                    return self.fail(
                        "no charge is reported on `battery_state`; is there a battery?"
                    )
                if self._energy <= 0:
                    return self.fail(f"starved after {self.elapsed:.0f} s")
                self._notice()
                next(living)
                yield
        return True

    def _notice(self) -> None:
        if is_fresh(self._sightings.message, self.now):
            for pose in self._sightings.message.poses:
                self._forager.see(convert.pose_of(pose))
        with suppress(NoTransform):
            robot = self.context.pose()
            if is_charging(self._battery.message, self.now):
                self._forager.fed(robot, self.steady)
            if not self._trail or math.dist(self._trail[-1], robot.position) > STRIDE:
                self._trail.append(robot.position)
        self.feeders = len(self._forager.feeders)

    def _live(self) -> Run:
        searching = True
        while True:
            if feeder := self._choice(searching):
                yield from self._visit(feeder)
            elif searching:
                searching = not (yield from self._search())
            yield

    def _choice(self, searching: bool) -> Feeder | None:
        try:
            return self._forager.choose(self.context.pose(), self._energy, self.steady, searching)
        except NoTransform:
            return None

    def _search(self) -> Run:
        """Until it is time to feed, or the child ends. Whether the search is complete."""
        yield from self.do(self._undock)
        steps = finish(self.children[0])
        try:
            while not self._choice(searching=True):
                yield next(steps)
        except StopIteration as end:
            if end.value:
                return True
            yield from self.pause(RESPITE)
        finally:
            reset(self.children[0])
        return False

    def _visit(self, feeder: Feeder) -> Run:
        began = self.steady
        self.board[_CHOSEN] = convert.stamped(feeder.pose, self.now)
        docked = yield from self.do(self._dock)
        give_up_at = max(self.steady, feeder.lit_at) + FEED_PATIENCE
        while docked and feeder.fed_at < began and self.steady < give_up_at:
            yield
        while is_charging(self._battery.message, self.now) and self._energy < self.capacity:
            yield
        if feeder.fed_at < began:
            (self._forager.found_dark if docked else self._forager.disappointed)(
                feeder, self.steady
            )
        return feeder.fed_at >= began


class Comb(Leaf):
    """Drives on until the robot has been `near` all the mapped floor that it can reach."""

    trail = Input(list)  # as Forage gives it
    near = Input(float, 1.5, least=0.5)  # metres; round a corner too, a dock is then in sight

    def prepare(self) -> None:
        self._map = self.context.latest(OccupancyGrid, "map", qos.LATCHED)
        self._navigate = self.context.action(NavigateToPose, "navigate_to_pose")
        self._tried: list[Array] = []

    def run(self) -> Run:
        if not (yield from self.await_first(self._map)):
            return self.fail("there is no map on `map` yet")
        room = self.context.node.robot.body.footprint().outer_radius + ELBOW_ROOM
        while True:
            grid, robot = convert.grid_of(self._map.message), self.context.pose().position
            trail = np.reshape([*self.trail, *self._tried], (-1, 2))
            if (place := nearest_unvisited(grid, trail, robot, room, self.near)) is None:
                return True
            outcome = yield from self._navigate.perform(
                partial(NavigateToPose.Goal, pose=goal_at(*place))
            )
            if outcome.result is None:
                return self.fail(outcome.why)
            self._tried.append(place)


NODES = (Forage, Comb)
