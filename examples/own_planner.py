"""A planner of your own: `along_walls` leaves the middle of a hall to people."""

from dataclasses import replace

import numpy as np

from gofer_core.pose import Array
from gofer_planning.planners import Query, path_through
from gofer_planning.search import cheapest_path

SURCHARGE = 3  # on a metre of open floor, which otherwise costs 1


def along_walls(query: Query) -> Array:
    is_open = query.snapshot.clearance >= query.snapshot.ample
    query = replace(query, prices=np.where(is_open, query.prices + SURCHARGE, query.prices))
    return path_through(query, cheapest_path(query.prices, *query.cells))
