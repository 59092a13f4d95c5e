"""What sonar and infrared sensors have found that the map lacks, as points in the map frame."""

import numpy as np

from gofer_core.pose import Pose
from gofer_core.rangers import Echo
from gofer_core.scan import Sweep
from gofer_planning.obstacles import LiveObstacles
from gofer_planning.snapshot import Snapshot

WIDEST = 0.6  # metres; a wider arc says too little of where its obstacle is, and would shut doors
POSITION_ERROR = 0.15  # metres; an arc this near a mapped solid is that solid's echo


class EchoObstacles(LiveObstacles):
    """Apart from the lidar's, whose beams pass through glass and over a kerb."""

    def hear(
        self, echo: Echo, map_from_base: Pose, mapped: Snapshot, lidar: Sweep | None = None
    ) -> None:
        """Carve the empty cone out of the older arcs, and mark this one if it is news."""
        self.drop(echo.passed(map_from_base.inverse().apply(self.points)))
        if not echo.is_hit or echo.reach * echo.ranger.field_of_view > WIDEST:
            return
        arc = map_from_base.apply(echo.arc)
        is_mapped = np.min(mapped.wall_clearance_at(arc)) < POSITION_ERROR
        if not (is_mapped or (lidar and echo.is_from(lidar.hits))):
            self.mark(arc, echo.time)
