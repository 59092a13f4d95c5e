"""Where in a saved graph the robot stands when mapping goes on."""

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.pose import Array, Pose
from gofer_mapping.graph import Graph
from gofer_mapping.loops import SEARCH_POINTS, spread_out
from gofer_matching.search import Search, Window
from gofer_matching.walls import Walls

_NEAR = (1.0, 0.5)  # metres and radians around a likely place
_LEAST = 0.6  # score
_RIVAL = 0.95  # of the best score
_BELIEF = np.eye(3) / 0.1**2


class NotFound(BadInput):
    """The robot was not found in the saved graph."""


def find_start(graph: Graph, facets: Array, start: Pose | None) -> Pose:
    """Near `start` if given. Else anywhere; of equal places, where the graph ends or begins."""
    walls = Walls.fuse(graph.facets(np.arange(len(graph))))
    if len(walls.patches):
        search = Search.among(walls.patches[:, :2])
        points = spread_out(facets, SEARCH_POINTS)[:, :2]
        window = Window(start, *_NEAR) if start else search.everywhere
        if best := search.best(points, window, _LEAST):
            rivalling = _RIVAL * best.score
            if not start and search.best(points, window, rivalling, best.map_from_base):
                ends = (Window(graph.pose(end), *_NEAR) for end in (-1, 0))
                best = next(filter(None, (search.best(points, w, rivalling) for w in ends)), None)
        if best:
            return walls.fit(facets, best.map_from_base, _BELIEF).pose
    raise NotFound(
        "the first scan fits the saved graph nowhere, or in several places; "
        "start where it has been mapped, and give that pose as the start"
    )
