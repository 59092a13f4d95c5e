"""The steps of a mission that handle things, and keeping hold of a load through all the others."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from gofer_core.arm import STOWED
from gofer_core.pose import Pose
from gofer_core.sight import Appearance
from gofer_executive.leaves.arm import MoveArm
from gofer_executive.leaves.base import Leaf
from gofer_executive.leaves.driving import NavigateToPose
from gofer_executive.leaves.gripping import DROPPED, IsHolding
from gofer_executive.leaves.poses import goal_at
from gofer_executive.leaves.registry import load_tree
from gofer_executive.leaves.sight import NOT_FOUND, STOPPED
from gofer_executive.missions.agenda import Entry
from gofer_executive.missions.step import Step
from gofer_executive.tree import Run, TreeNode
from gofer_executive.tree.controls import ReactiveSequence
from gofer_ros import spatial

AT_HOME = 0.1  # metres
MOST_DROPS = 3  # in one step
MOST_SORTED = 1000  # of one kind; beyond that, it is taking the same things again and again


class Handiwork:
    """It works as children of `node`. A tree beside the mission wins over the shipped one."""

    def __init__(self, node: Leaf, entry: Entry) -> None:
        self._node, self._entry = node, entry
        self._record, self._progress = node.board.record, entry.progress

    def perform(self, step: Step) -> Run:
        if step.pick:
            return self._pick(step.pick)
        if step.put:
            return self._deliver("put", step.put.thing, step.put.into)
        if peg := step.insert:
            hole = {"at": spatial.as_vector((*peg.at, 0)), "depth": peg.depth, "doubt": peg.doubt}
            return self._deliver("insert", peg.thing, peg.into, **hole)
        return self._sort(step.sort or {})

    def stow(self) -> Run:
        """For a mission with things, whose last step may have been broken off."""
        if not self._entry.mission.things:
            return True
        return (yield from self._node.do(MoveArm(self._node.board, name="stow", posture=STOWED)))

    def carry(self, trip: Callable[[], TreeNode]) -> Run:
        """Stops for a load that falls on the way."""

        def guarded() -> Run:
            board, load = self._node.board, self._progress.load
            guards = [IsHolding(board, load=load)] if load else []
            return self._node.do(ReactiveSequence(board, *guards, trip()) if load else trip())

        return self._despite_drops(guarded)

    def _pick(self, thing: str) -> Run:
        self._home()
        picked = yield from self._tree("pick", wanted=self._looks(thing))
        return picked and (yield from self._return())

    def _deliver(self, tree: str, thing: str, into: str | None, **ports: Any) -> Run:
        if not (load := self._progress.load):
            return self._progress.delivering or self._node.fail(f"pick {thing} up first")
        if load.looks != self._looks(thing):
            return self._node.fail("the hand holds something else")
        self._progress.delivering = True
        ports |= {"wanted": self._looks(into)} if into else {}
        return (yield from self._despite_drops(partial(self._tree, tree, **ports)))

    def _sort(self, bins: dict[str, str]) -> Run:
        """A kind that gives trouble is tried again once others are out of its way."""
        held = self._progress.load and self._progress.load.looks
        kinds = sorted(bins, key=lambda kind: self._looks(kind) != held)
        while kinds:
            troubles, moved = {}, 0
            for kind in kinds:
                for _ in range(MOST_SORTED):
                    if not (yield from self._return()):
                        return False
                    if not (yield from self._pick(kind)):
                        break
                    if not (yield from self._deliver("put", kind, bins[kind])):
                        return self._node.fail(f"{bins[kind]}: {self._record.why}")
                    moved += 1
                if self._record.code == STOPPED:
                    return False
                if self._record.code != NOT_FOUND:
                    troubles[kind] = f"{kind}: {self._record.why}"
            if troubles and (len(troubles) == len(kinds) or not moved):
                return self._node.fail("; ".join(troubles.values()))
            kinds = list(troubles)
        return True

    def _home(self) -> tuple[float, float, float]:
        """Where the robot was when the step first asked."""
        pose, progress = self._node.context.pose(), self._progress
        progress.home = progress.home or (pose.x, pose.y, pose.yaw)
        return progress.home

    def _return(self) -> Run:
        """To where the step began, since not all may be in sight from elsewhere."""
        home = self._home()
        if self._node.context.pose().distance_to(Pose(*home)) < AT_HOME:
            return True
        return (
            yield from self.carry(partial(NavigateToPose, self._node.board, goal=goal_at(*home)))
        )

    def _despite_drops(self, work: Callable[[], Run]) -> Run:
        for _ in range(MOST_DROPS):
            self._record.code = 0
            if (yield from work()):
                return True
            if self._record.code != DROPPED or not (load := self._progress.load):
                return False
            doing, self._entry.doing = self._entry.doing, "pick up what was dropped"
            self._progress.delivering, delivering = False, self._progress.delivering
            if not (yield from self._tree("pick", wanted=load.looks)):
                return self._node.fail(f"it was dropped, and then {self._record.why}")
            self._entry.doing, self._progress.delivering = doing, delivering
        return self._node.fail(f"it was dropped {MOST_DROPS} times")

    def _tree(self, name: str, **ports: Any) -> Run:
        """The tree's `load` is kept with the mission's progress."""
        own = Path(self._entry.folder, f"{name}.xml")
        source = str(own) if self._entry.folder and own.is_file() else name
        board = self._node.board.inner({**ports, "load": self._progress.load})
        run = self._node.do(load_tree(source, self._node.context.trees).build(board))
        try:
            while True:
                next(run)
                self._progress.load = board.get("load")
                yield
        except StopIteration as end:
            return bool(end.value)
        finally:
            self._progress.load = board.get("load")
            run.close()

    def _looks(self, thing: str) -> Appearance:
        looks = self._entry.mission.things[thing]
        picture = looks.picture and str(Path(self._entry.folder, looks.picture))
        return looks.model_copy(update={"picture": picture})
