"""Robots under namespaces tell each other where they are, and settle who gives way."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import ComputePathToPose
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import String

from gofer_core.errors import BadInput
from gofer_core.frame_tree import NoTransform
from gofer_core.json_text import parse_json
from gofer_core.pose import Pose
from gofer_core.settings import checked
from gofer_executive.leaves import planning
from gofer_executive.leaves.base import Leaf
from gofer_executive.leaves.context import Context
from gofer_executive.leaves.driving import FollowPath
from gofer_executive.leaves.poses import goal_at, parse_pose, points_of
from gofer_executive.traffic import MOST_POINTS, NO_RETREAT, Claim, Notice, gives_way, lay_by
from gofer_executive.tree import Blackboard, Input, Key, Run
from gofer_executive.tree.controls import Sequence
from gofer_ros import convert, qos

TOPIC = "/traffic"
PERIOD = 0.3  # seconds between two notices
FORGOTTEN_AFTER = 3.0  # seconds without one
NEAR, FAR = 6.0, 10.0  # metres: beyond the planner's sight; and a head start worth driving after
PATIENCE = 60.0  # seconds for which it waits on a robot that does not move
MOVED = 0.3  # metres
LAY_BYS = 4  # that are tried


class Traffic:
    """This robot's notice, and those of the others."""

    def __init__(self, context: Context, errand: Callable[[], int]) -> None:
        node = context.node
        self.name, self.footprint = node.get_namespace(), node.robot.body.footprint()
        self.claim: Claim | None = None
        self.map = context.latest(OccupancyGrid, "map", qos.LATCHED)
        self._context, self._errand = context, errand
        self._heard: dict[str, tuple[float, Notice]] = {}
        self._told_at = -math.inf
        self._publish = node.publisher(String, TOPIC, qos.SENSOR)
        node.subscribe(String, TOPIC, qos.SENSOR, self._hear)

    def others(self) -> dict[str, Notice]:
        now = self._context.steady
        self._heard = {n: h for n, h in self._heard.items() if abs(now - h[0]) < FORGOTTEN_AFTER}
        return {name: notice for name, (_, notice) in self._heard.items()}

    def tell_if_due(self) -> None:
        if abs(self._context.steady - self._told_at) < PERIOD - 1e-6:
            return
        self._told_at = self._context.steady
        with suppress(NoTransform):
            x, y, _ = self._context.pose()
            notice = Notice(
                name=self.name,
                place=(x, y),
                radius=self.footprint.outer_radius,
                errand=self._errand(),
                claim=self.claim,
            )
            self._publish(String(data=notice.model_dump_json()))

    def _hear(self, message: String) -> None:
        try:
            notice = checked(Notice, parse_json(message.data), "a robot's notice")
        except ValueError:
            raise BadInput(
                "not a robot's notice; is the topic in use for something else?"
            ) from None
        if notice.name != self.name:
            self._heard[notice.name] = self._context.steady, notice


class GiveWay(Leaf):
    """If another robot is in the way: waits for it to go, or makes room until it has passed.

    With no such robot, or one that has no errand, it fails at once and gives no reason.
    """

    is_remedy = True
    goal = Input(PoseStamped, Key("@goal"), parse=parse_pose)
    goals = Input(list, Key("@goals"))

    def run(self) -> Run:
        traffic, goal = self.context.traffic, self.goal or next(iter(self.goals or ()), None)
        if not (traffic and goal and traffic.map.message and self._near(traffic)):
            return False
        self._traffic = traffic
        request = ComputePathToPose.Goal(goal=goal, planner_id=convert.MAP_ONLY)
        planner = self.context.action(ComputePathToPose, "compute_path_to_pose")
        outcome = yield from planner.perform(lambda: request, time_limit=planning.PLANNING_PATIENCE)
        way = points_of(outcome.result.path.poses)[:MOST_POINTS].tolist() if outcome else []
        radius = traffic.footprint.outer_radius
        rival = next(
            (each for each in self._near(traffic) if way and each.blocks(way, radius)), None
        )
        if not (rival and rival.errand):
            return False
        self.board.record.recoveries += 1
        traffic.claim = Claim(against=rival.name, way=way)
        try:
            return (yield from self._settle(rival, traffic.claim))
        finally:
            traffic.claim = None

    def _near(self, traffic: Traffic) -> list[Notice]:
        """The nearest first."""
        near = [each for each in traffic.others().values() if self._gap(each) < NEAR]
        return sorted(near, key=self._gap)

    def _gap(self, other: Notice) -> float:
        return math.dist(other.place, self.context.pose().position)

    def _settle(self, first: Notice, mine: Claim) -> Run:
        traffic, spot = self._traffic, None
        self._say(f"waiting for {first.name}")
        for rival in self._watch(first):
            if not (rival and rival.blocks(mine.way, traffic.footprint.outer_radius)):
                return True
            theirs = rival.claim_against(traffic.name)
            if not rival.errand or (not theirs and self._gap(rival) > FAR):
                return True
            if theirs and mine.retreat is None:
                spot, retreat = (yield from self._find_lay_by(rival, [])) or (None, NO_RETREAT)
                traffic.claim = mine = mine.model_copy(update={"retreat": retreat})
            elif theirs and theirs.retreat is not None and mine.retreat is not None:
                if spot and gives_way(traffic.name, mine.retreat, rival.name, theirs.retreat):
                    traffic.claim = mine.model_copy(update={"yielding": True})
                    return (yield from self._yield_to(rival, theirs, spot))
                if min(mine.retreat, theirs.retreat) >= NO_RETREAT:
                    yield from self.pause(FORGOTTEN_AFTER)  # or the other might miss this offer
                    return self.fail(f"neither this robot nor {rival.name} has room to give way")
            yield
        return self.fail(f"{first.name} is in the way, and does not move")

    def _yield_to(self, first: Notice, theirs: Claim, spot: Pose) -> Run:
        traffic, spent = self._traffic, list[Pose]()
        self._say(f"giving way to {first.name}, at ({spot.x:.2f}, {spot.y:.2f})")
        while not (yield from self._drive_to(spot)):
            spent.append(spot)
            robots = traffic.others()
            found = (yield from self._find_lay_by(first, spent)) if first.name in robots else None
            if not found or len(spent) >= LAY_BYS:
                return self.fail(f"cannot get out of the way of {first.name}")
            spot = found[0]
        x, y, _ = self.context.pose()
        parked = Notice(name=traffic.name, place=(x, y), radius=traffic.footprint.outer_radius)
        for rival in self._watch(first):
            if not rival or rival.errand != first.errand or rival.has_passed(theirs.way, spot):
                break
            again = rival.claim_against(traffic.name)
            if again and (again.yielding or parked.blocks(again.way, rival.radius)):
                break  # each would wait for the other
            yield
        return True

    def _watch(self, first: Notice) -> Iterator[Notice | None]:
        """Its newest notice, again and again, until it has stood still for too long."""
        place, moved_at = first.place, self.steady
        while abs(self.steady - moved_at) < PATIENCE:
            rival = self._traffic.others().get(first.name)
            if rival and math.dist(rival.place, place) > MOVED:
                place, moved_at = rival.place, self.steady
            yield rival

    def _find_lay_by(
        self, rival: Notice, spent: list[Pose]
    ) -> Generator[None, None, tuple[Pose, float] | None]:
        traffic, answers = self._traffic, list[Any]()
        grid, robots = convert.grid_of(traffic.map.message), list(traffic.others().values())
        search = partial(lay_by, grid, traffic.footprint, self.context.pose(), rival, robots, spent)
        self.context.node.in_background(search, answers.append)
        while not answers:
            yield
        found: tuple[Pose, float] | None = answers[0]
        return found

    def _drive_to(self, spot: Pose) -> Run:
        board = Blackboard(self.context)  # with a record of its own: this is not the goal's trip
        plan = planning.ComputePathToPose(board, goal=goal_at(spot.x, spot.y), path=Key("path"))
        return self.do(Sequence(board, plan, FollowPath(board, path=Key("path")), name="Aside"))

    def _say(self, text: str) -> None:
        self.feedback_message = text
        self.context.node.get_logger().info(text)


NODES = (GiveWay,)
