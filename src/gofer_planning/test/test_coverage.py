import math
from pathlib import Path

import cv2
import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial import KDTree

from gofer_core.errors import BadInput
from gofer_core.footprint import Footprint
from gofer_core.grid import OCCUPIED, Grid
from gofer_core.map_file import load_map
from gofer_core.polyline import distances_along, resampled
from gofer_core.pose import Pose
from gofer_planning.costmap import Costmap
from gofer_planning.coverage import cover
from gofer_planning.failures import Failure, PlanningFailed

WIDTH, DISC = 0.36, Footprint.disc(0.18)


def snapshot_of(grid, footprint=DISC):
    costmap = Costmap(footprint)
    costmap.set_map(grid)
    return costmap.snapshot()


def assert_covers(grid, width=WIDTH, polygon=None):
    """Judged at random points of the floor, by their distance to the path."""
    snapshot = snapshot_of(grid)
    labels, _ = ndimage.label(np.isfinite(snapshot.prices()))
    floor = labels == np.bincount(labels[labels > 0]).argmax()
    start = Pose(*grid.centres(floor)[floor.sum() // 2])
    path = cover(snapshot, start, width, polygon)
    steps, line = np.diff(path[:, :2], axis=0), resampled(path[:, :2], 0.005)
    assert np.allclose(path[0, :2], start.position) and np.hypot(*steps.T).max() < 0.0501
    assert np.allclose(path[:-1, 2], np.arctan2(steps[:, 1], steps[:, 0]))
    assert floor[tuple(grid.to_cells(line).astype(int).T[::-1])].all()
    cells = np.argwhere(grid.free())[:, ::-1]
    points = grid.to_map(cells + np.random.default_rng(1).random(cells.shape))
    points = points[KDTree(grid.centres(floor)).query(points)[0] <= width / 2]
    if polygon is not None:
        outline = np.array(polygon, np.float32)
        points = points[[cv2.pointPolygonTest(outline, tuple(p), False) > 0 for p in points]]
    assert np.mean(KDTree(line).query(points)[0] <= width / 2) >= 0.97
    assert distances_along(line)[-1] <= 1.3 * len(points) * grid.resolution**2 / width


def test_the_office_is_covered():
    assert_covers(load_map(Path(__file__).parents[3] / "maps" / "office.yaml"))


def test_a_real_map_is_covered(data):
    assert_covers(load_map(data / "maps" / "nav2" / "tb3_sandbox.yaml"))


@pytest.mark.parametrize(("degrees", "width"), [(17, 0.36), (45, 0.25), (62, 0.6)])
def test_a_slanted_room_with_a_pillar_is_covered_on_a_turned_map(degrees, width):
    image = np.full((240, 240), OCCUPIED, np.uint8)
    cv2.fillPoly(image, [cv2.boxPoints(((120, 120), (180, 110), degrees)).astype(np.int32)], 0)
    cv2.circle(image, (100, 110), 9, OCCUPIED, -1)
    assert_covers(Grid(image.view(np.int8), 0.05, Pose(2, 3, 1.56)), width)


def test_only_a_polygon_is_covered(room):
    assert_covers(room, polygon=[(-4, -3), (3, -2), (0, 0), (2, 3), (-3, 2)])


def test_a_polygon_narrower_than_the_tool_is_driven_along(room):
    path = cover(snapshot_of(room), Pose(), WIDTH, [(1, 1), (4, 1), (4, 1.1), (1, 1.1)])
    middle = np.linspace((1.1, 1.05), (3.9, 1.05))
    assert KDTree(path[:, :2]).query(middle)[0].max() < WIDTH / 2


def test_a_start_beside_a_wall_drives_out_and_one_in_it_fails(room):
    path = cover(snapshot_of(room), Pose(4.85, 0), 1.0)
    assert np.allclose(path[0, :2], (4.85, 0)) and path[1:, 0].max() <= 4.85 + 0.05
    for start, code in ((Pose(5.1, 0), "START_OCCUPIED"), (Pose(9, 0), "START_OUTSIDE_MAP")):
        with pytest.raises(PlanningFailed) as caught:
            cover(snapshot_of(room), start, WIDTH)
        assert caught.value.code == Failure[code]


def test_a_rectangle_keeps_room_to_turn(room):
    corners = np.array([(0.4, 0.15), (-0.4, 0.15), (-0.4, -0.15), (0.4, -0.15)])
    path = cover(snapshot_of(room, Footprint(corners)), Pose(), 0.6)
    assert np.all(np.abs(path[:, :2]) <= np.array([5, 4]) - math.hypot(0.4, 0.15))


def test_bad_input_is_named(room):
    snapshot = snapshot_of(room)
    for width in (0, -1, 0.01, math.nan, math.inf):
        with pytest.raises(BadInput, match="width"):
            cover(snapshot, Pose(), width)
    for polygon in ([], [(0, 0), (1, 1)], [(0, 0), (1, 1), (math.nan, 0)]):
        with pytest.raises(BadInput, match="polygon"):
            cover(snapshot, Pose(), WIDTH, polygon)
    with pytest.raises(PlanningFailed, match="no floor"):
        cover(snapshot, Pose(), WIDTH, [(20, 20), (21, 20), (21, 21)])
