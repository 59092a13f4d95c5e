"""The planner's action `compute_coverage`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from nav2_msgs.action import ComputePathToPose

from gofer_core.errors import BadInput
from gofer_core.pose import Array
from gofer_msgs.action import ComputeCoverage
from gofer_planning.coverage import cover
from gofer_planning.failures import PlanningFailed
from gofer_planning.route import sparse
from gofer_ros import convert
from gofer_ros.action_server import Goal, Server

if TYPE_CHECKING:
    from gofer_planning.node import PlannerNode

STRAYING = 0.04  # metres by which a robot leaves its line; passes overlap and keep off walls so far


def serve_coverage(node: PlannerNode) -> None:
    def begin(goal: Goal) -> None:
        width = goal.request.width or 2 * node.robot.body.footprint().inner_radius
        area = [(corner.x, corner.y) for corner in goal.request.area] or None

        def answer(found: Array | BadInput | PlanningFailed) -> None:
            if isinstance(found, Exception):
                code = getattr(found, "code", ComputePathToPose.Result.UNKNOWN)
                goal.abort(code, str(found))
            else:
                goal.succeed(path=convert.path_message(sparse(found), node.now))

        def search() -> Array | BadInput | PlanningFailed:
            try:
                roomy = replace(snapshot, needed=snapshot.needed + STRAYING)
                return cover(roomy, start, max(width - STRAYING, width / 2), area)
            except (BadInput, PlanningFailed) as error:
                return error

        try:
            snapshot, start = node.snapshot(), node.pose()
        except (BadInput, PlanningFailed) as error:
            answer(error)
        else:
            node.in_background(search, answer)

    Server(node, ComputeCoverage, "compute_coverage", begin)
