"""The leaf that explores: the planner says where to look next, and the executive goes there."""

from collections.abc import Generator
from contextlib import closing

from geometry_msgs.msg import Point, PoseStamped
from nav2_msgs.action import ComputePathToPose, NavigateToPose

from gofer_core.errors import BadInput
from gofer_executive.expedition import Expedition
from gofer_executive.leaves.base import Leaf
from gofer_executive.leaves.remote import Outcome
from gofer_executive.tree import Output, Run
from gofer_msgs.action import FindFrontier
from gofer_ros import convert

ASK_INTERVAL = 0.8  # seconds; with the answer's delay, about as often as the map changes
MAP_DELAY = 1.2  # seconds until what the lidar has seen is on the planner's map
CALM = 3.0  # seconds for which nothing must be left to see
PLANNER_PATIENCE = 30.0  # seconds


class Explore(Leaf):
    """Succeeds once nothing within reach is left to see. After a halt it goes on where it was."""

    unreached = Output(int)  # viewpoints that were given up

    def prepare(self) -> None:
        self._finder = self.context.action(FindFrontier, "find_frontier")
        self._navigator = self.context.action(NavigateToPose, "navigate_to_pose")
        self._viewpoint = PoseStamped()  # the aim, as the planner gave it
        self._ask_at = 0.0
        self._begin_anew()

    def run(self) -> Run:
        if not self.context.node.robot.is_guarded:
            return self.fail("exploring needs a lidar or rangers; without them, give a floor plan")
        self._ask_at = self.steady
        with closing(self._choose()) as choosing, closing(self._drive()) as driving:
            try:
                while True:
                    next(choosing)
                    next(driving)
                    yield
            except StopIteration as end:
                self.unreached = len(self._expedition.given_up)
                self._begin_anew()
                return bool(end.value)

    def halted(self) -> None:
        self._expedition.interrupt()

    def _begin_anew(self) -> None:
        self._expedition = Expedition(self.context.node.robot.lidar.field_of_view)

    def _choose(self) -> Run:
        """Keeps the aim up to date, until there is no more."""
        expedition, answered_at, found_at = self._expedition, self.steady, self.steady
        while not expedition.is_stuck:
            while 0 < self._ask_at - self.steady <= MAP_DELAY + ASK_INTERVAL:
                yield
            asked_about, self._ask_at = expedition.aim, self.steady + ASK_INTERVAL
            outcome = yield from self._finder.perform(self._question)
            if expedition.aim is not asked_about:
                continue
            if trouble := self._follow(outcome):
                if outcome.result is None or abs(self.steady - answered_at) > PLANNER_PATIENCE:
                    return self.fail(trouble, outcome.code)
                found_at = self.steady
                continue
            answered_at = self.steady
            if outcome.result.found or expedition.try_again():
                found_at = self.steady
            elif abs(self.steady - found_at) >= CALM:
                return True
        return self.fail("the robot cannot get away from where it is; see what holds it")

    def _question(self) -> FindFrontier.Goal:
        spent = [Point(x=each.x, y=each.y) for each in self._expedition.spent]
        if aim := self._expedition.aim:  # which is spent too, should the planner drop it
            return FindFrontier.Goal(
                spent=[*spent, Point(x=aim.x, y=aim.y)], current=self._viewpoint
            )
        return FindFrontier.Goal(spent=spent)

    def _follow(self, outcome: Outcome) -> str:
        """Act on the planner's answer; or say why that cannot be done."""
        if not outcome:
            return outcome.why
        try:
            robot = self.context.pose()
        except BadInput as error:
            return str(error)
        if (answer := outcome.result).found:
            self._viewpoint, viewpoint = answer.viewpoint, convert.pose_of(answer.viewpoint.pose)
            self._expedition.head_for(viewpoint, answer.distance, robot, self.steady)
        else:
            self._expedition.drop_aim()
        return ""

    def _drive(self) -> Run:
        """Keeps the robot going to the aim. It ends only if the robot is not ours to drive."""
        expedition = self._expedition
        while True:
            outcome = (yield from self._trip()) if expedition.aim else None
            if outcome is None:
                yield
            elif outcome:
                expedition.arrive()
                self._ask_at = self.steady + MAP_DELAY
            elif outcome.result is None or self._navigator.is_overruled():
                return self.fail(f"exploring was stopped: {outcome.why}")
            elif outcome.code == ComputePathToPose.Result.GOAL_OCCUPIED:
                expedition.drop_aim()  # a wall has come into view there
            else:
                expedition.give_up()

    def _trip(self) -> Generator[None, None, Outcome | None]:
        """Each new aim replaces the last. None if the end says nothing of the present one."""
        expedition, sent = self._expedition, None

        def goal() -> NavigateToPose.Goal:
            nonlocal sent
            sent = expedition.aim
            return NavigateToPose.Goal(pose=self._viewpoint)

        steps = self._navigator.perform(goal, is_outdated=lambda: expedition.aim is not sent)
        with closing(steps):
            try:
                while expedition.aim:
                    next(steps)
                    yield
            except StopIteration as end:
                outcome: Outcome = end.value
                return outcome if sent in (None, expedition.aim) else None
        return None


NODES = (Explore,)
