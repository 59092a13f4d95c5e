import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from gofer_core.grid import Grid
from gofer_core.pose import Pose
from gofer_planning.polygons import obstacle_polygons


def area(ring):
    x, y = ring.T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def covers(polygon, point):
    def inside(ring):
        return cv2.pointPolygonTest(ring.astype("f4"), tuple(point), measureDist=False) > 0

    return inside(polygon.outline) and not any(map(inside, polygon.holes))


@given(arrays(bool, (7, 9)), st.floats(-3, 3))
def test_polygons_cover_just_the_solid_cells(solid, yaw):
    grid = Grid(np.zeros(solid.shape, np.int8), 0.1, Pose(2.0, -1.0, yaw))
    polygons = obstacle_polygons(grid, solid, tolerance=0.001)
    centres = grid.centres(np.ones_like(solid))
    counts = [sum(covers(polygon, centre) for polygon in polygons) for centre in centres]
    assert counts == solid.ravel().tolist()
    assert all(area(polygon.outline) > 0 for polygon in polygons)
    assert all(area(hole) < 0 for polygon in polygons for hole in polygon.holes)


def test_the_walls_of_a_room_are_a_rectangle_with_a_hole(room):
    (walls,) = obstacle_polygons(room, room.occupied(), tolerance=0.025)
    assert np.abs(walls.outline) == pytest.approx(np.tile([5.2, 4.2], (4, 1)))
    assert np.abs(walls.holes[0]) == pytest.approx(np.tile([5.0, 4.0], (4, 1)), abs=0.026)


def test_a_thin_wall_outlasts_any_tolerance():
    solid = np.zeros((5, 30), bool)
    solid[2, 5:25] = True
    (wall,) = obstacle_polygons(Grid(np.zeros(solid.shape, np.int8), 0.05), solid, tolerance=9.0)
    assert area(wall.outline) == pytest.approx(0.05)
