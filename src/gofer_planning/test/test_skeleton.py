"""The skeleton keeps the shape of free space, down its middle and one cell wide."""

import numpy as np
import pytest
from numpy.typing import NDArray
from scipy import ndimage

from gofer_planning.skeleton import skeleton

EIGHT = np.ones((3, 3), int)


def pieces_and_holes(mask: NDArray[np.bool_]) -> tuple[int, int]:
    return ndimage.label(mask, EIGHT)[1], ndimage.label(~np.pad(mask, 1))[1] - 1


def blobs(seed: int) -> NDArray[np.bool_]:
    rng = np.random.default_rng(seed)
    noise = rng.normal(size=rng.integers(1, 50, 2))
    return np.asarray(ndimage.gaussian_filter(noise, seed % 4) > -0.05)


@pytest.mark.parametrize("seed", range(24))
def test_it_has_the_topology_of_free_space_and_no_cell_to_spare(seed: int) -> None:
    free = blobs(seed)
    thin = skeleton(free)
    shape = pieces_and_holes(free)
    assert not (thin & ~free).any()
    assert pieces_and_holes(thin) == shape
    is_no_end = ndimage.convolve(thin.astype(int), EIGHT, mode="constant") > 2
    for row, column in np.argwhere(thin & is_no_end):
        without = thin.copy()
        without[row, column] = False
        assert pieces_and_holes(without) != shape


def test_a_corridor_has_its_centre_line_and_a_branch_to_each_corner() -> None:
    thin = skeleton(np.ones((21, 80), bool))
    assert np.array_equal(np.argwhere(thin[:, 11:69]), [(10, column) for column in range(58)])
    assert np.count_nonzero(thin & (ndimage.convolve(thin.astype(int), EIGHT) == 2)) == 4


def test_it_runs_midway_between_two_round_walls() -> None:
    radii = np.hypot(*(np.indices((101, 101)) - 50))
    thin = skeleton((radii > 20) & (radii < 46))
    assert pieces_and_holes(thin) == (1, 1)
    assert np.abs(radii[thin] - 33).max() < 1


def test_no_free_space_has_no_skeleton() -> None:
    assert not skeleton(np.zeros((4, 5), bool)).any()
