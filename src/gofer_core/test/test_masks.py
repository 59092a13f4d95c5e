import cv2
import numpy as np
import pytest

from gofer_core.grid import Grid
from gofer_core.map_file import load_map
from gofer_core.masks import kept_out, speed_share
from gofer_core.pose import Pose


def test_a_mask_has_a_place_of_its_own_and_restricts_nothing_beyond():
    mask = Grid(np.array([[0, 40, 100, -1]], np.int8), 1.0, Pose(10, 0, np.pi / 2))
    points = np.array([(9.5, y + 0.5) for y in range(-1, 5)])
    assert kept_out(mask, points).tolist() == [False, False, False, True, False, False]
    assert speed_share(mask, points).tolist() == [1, 1, 0.6, 1, 1, 1]


def test_nav2s_own_masks_mean_what_their_pictures_show(data):
    keep_out, speed = (data / "maps" / "nav2" / f"depot_{name}" for name in ("keepout", "speed"))
    mask = load_map(keep_out.with_suffix(".yaml"))
    points = mask.centres(np.ones(mask.cells.shape, bool))
    grey = cv2.imread(str(keep_out.with_suffix(".pgm")), 0)[::-1].ravel()
    assert np.array_equal(kept_out(mask, points), grey < 90)
    grey = cv2.imread(str(speed.with_suffix(".pgm")), 0)[::-1].ravel()
    shares = speed_share(load_map(speed.with_suffix(".yaml")), points)
    assert shares.min() < 0.9
    assert shares[grey > 1] == pytest.approx(grey[grey > 1] / 255, abs=0.006)
