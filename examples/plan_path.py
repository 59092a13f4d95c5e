"""Plan a path across the office for a round robot."""

from pathlib import Path

from gofer_core.footprint import Footprint
from gofer_core.map_file import load_map
from gofer_core.polyline import distances_along
from gofer_core.pose import Array, Pose
from gofer_planning.costmap import Costmap
from gofer_planning.planner import plan

OFFICE = Path(__file__).parents[1] / "maps/office.yaml"
RADIUS = 0.18  # metres
START, GOAL = Pose(3.0, 2.2), Pose(8.6, 1.6)


def main() -> Array:
    costmap = Costmap(Footprint.disc(RADIUS))
    costmap.set_map(load_map(OFFICE))
    path = plan(costmap.snapshot(), START, GOAL, planner="astar")  # rows of x, y and yaw
    print(f"{distances_along(path[:, :2])[-1]:.2f} m, by {len(path)} poses")
    return path


if __name__ == "__main__":
    main()
