"""The executive's usual behaviour, made in code of `controls` and the leaves without ports."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from py_trees.behaviour import Behaviour
from py_trees.common import Status
from py_trees.composites import Selector, Sequence

from gofer_core.scan import Sweep
from gofer_executive.controls import Every, Pipeline, Recovery, RoundRobin
from gofer_executive.leaves import plain
from gofer_executive.leaves.plain import Errand, Peers
from gofer_ros.action_server import Goal


def navigation_tree(peers: Peers, errand: Errand) -> Recovery:
    """Plan each second and follow the plan. When stuck, try the gentlest remedies first."""
    compute = Recovery("Plan", 1, plain.ComputePath(peers, errand), plain.ClearCostmap(peers))
    replan = Every("Replan", 1.0, lambda: peers.node.steady, compute)
    drive = Pipeline("Drive", [replan, plain.FollowPath(peers, errand)])
    remedies = RoundRobin(
        "Remedies",
        [
            plain.Wait(peers, 1.0),
            plain.BackUp(peers, 0.2, 0.15),
            plain.Spin(peers, math.pi / 2),
            plain.Wait(peers, 5.0),
        ],
    )
    recover = Sequence("Recover", True, [plain.WouldRecoveryHelp(errand), remedies])
    return Recovery("Navigate", 8, drive, recover)


def search_tree(peers: Peers, latest_sweep: Callable[[], Sweep | None], move: bool) -> Behaviour:
    """Ticked over and over while the pose is in doubt. Standing still is often enough."""
    look = [plain.Wander(peers, latest_sweep), plain.Spin(peers, math.pi / 2)]
    steps = [plain.Wait(peers, 2.0), *[Selector("Look", True, look)] * move]
    return Sequence("Search", True, steps)


@dataclass
class Trip:
    goal: Goal
    errand: Errand
    tree: Recovery
    search: Behaviour
    began: float
    located_at: float
    searched: float = 0.0

    def halt(self) -> None:
        self.tree.stop(Status.INVALID)
        self.search.stop(Status.INVALID)
