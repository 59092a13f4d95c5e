import contextlib
import math
import os

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofer_core.errors import BadInput
from gofer_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from gofer_core.map_file import load_map, save_map
from gofer_core.pose import Pose


def write(folder, picture, extra="", image="m.pgm"):
    (folder / "m.pgm").write_bytes(picture)
    path = folder / "m.yaml"
    path.write_text(f"image: {image}\nresolution: 5e-2\norigin: [0, 0, 0]\n{extra}")
    return path


def test_a_saved_map_loads_unchanged(tmp_path):
    cells = np.random.default_rng(0).choice([FREE, OCCUPIED, UNKNOWN], (7, 9)).astype(np.int8)
    save_map(Grid(cells, 0.03, Pose(1, -2, 1.56)), tmp_path / "my: map.yaml")
    loaded = load_map(tmp_path / "my: map.yaml")
    assert np.array_equal(loaded.cells, cells)
    assert (loaded.resolution, loaded.origin) == (0.03, Pose(1, -2, 1.56))


@pytest.mark.parametrize(
    ("extra", "expected"),
    [
        ("", [100, 100, -1, -1, 0]),
        ("free_thresh: 0.25", [100, 100, -1, -1, 0]),
        ("negate: 1", [0, 0, -1, 100, 100]),
        ("mode: Scale\nfree_thresh: 0\noccupied_thresh: 1", [100, 84, 50, 20, 0]),
        ("mode: raw", [0, 40, -1, -1, -1]),
    ],
)
def test_greys_mean_what_map_server_says(tmp_path, extra, expected):
    path = write(tmp_path, b"P2\n# a comment\n5 1\n255\n0 40 128 205 254", extra)
    assert load_map(path).cells[0].tolist() == expected


def test_see_through_pixels_are_unknown_and_the_top_row_is_last(tmp_path):
    pixels = np.array([[[0, 0, 0, 255]], [[255, 255, 255, 255]], [[255, 255, 255, 9]]], np.uint8)
    path = write(tmp_path, cv2.imencode(".png", pixels)[1].tobytes())
    assert load_map(path).cells[:, 0].tolist() == [UNKNOWN, FREE, OCCUPIED]


def test_the_origins_yaw_is_honoured():
    grid = Grid(np.zeros((2, 4), np.int8), 0.5, Pose(1, 1, math.pi / 2))
    assert grid.to_map([4, 0]) == pytest.approx([1, 3])
    assert grid.contains([0.5, 2.5])
    assert not grid.contains([1.5, 1.5])


def test_a_picture_named_by_a_windows_path_is_found_beside_the_file(tmp_path):
    path = write(tmp_path, b"P5 1 1 255 \x00", image=r"C:\Users\My Maps\M.PGM")
    assert load_map(path).cells.tolist() == [[OCCUPIED]]


@pytest.mark.parametrize(
    ("picture", "message"),
    [
        (b"P5 60000 60000 255 \x00", "over the limit"),
        (b"P5 100 100 255 \x00", "damaged or cut short"),
        (b"<html>", "is not a PGM"),
    ],
)
def test_a_bad_picture_is_refused(tmp_path, picture, message):
    with pytest.raises(BadInput, match=message):
        load_map(write(tmp_path, picture))


@given(st.sampled_from(["m.pgm", "m.yaml"]), st.integers(0, 45), st.binary(max_size=4))
def test_a_damaged_file_gives_a_map_or_a_refusal(tmp_path_factory, name, place, damage):
    path = write(tmp_path_factory.mktemp("map"), b"P5\n3 2\n255\n" + bytes(6))
    whole = path.with_name(name).read_bytes()
    path.with_name(name).write_bytes(whole[:place] + damage + whole[place + 2 :])
    with contextlib.suppress(BadInput):
        grid = load_map(path)
        assert set(grid.cells.flat) <= {FREE, OCCUPIED, UNKNOWN}


def test_every_real_map_loads_with_the_size_of_its_picture(data):
    paths = sorted((data / "maps").rglob("*.yaml"))
    assert len(paths) > 10
    for path in paths:
        name = path.read_text().split("image:")[1].split()[0].strip('"')
        assert load_map(path).cells.shape == cv2.imread(str(path.with_name(name))).shape[:2]


@pytest.mark.parametrize("writes_allowed", range(4))
def test_a_save_that_is_cut_short_leaves_one_whole_map(tmp_path, monkeypatch, writes_allowed):
    old = Grid(np.zeros((2, 2), np.int8), 0.05, Pose(1, 1))
    new = Grid(np.zeros((5, 5), np.int8), 0.05, Pose(-3, -3))
    path, allowed, fsync = tmp_path / "map.yaml", iter(range(writes_allowed)), os.fsync
    save_map(old, path)
    with monkeypatch.context() as killed, pytest.raises(StopIteration):
        killed.setattr(os, "fsync", lambda file: fsync(file + 0 * next(allowed)))
        save_map(new, path)
    left = load_map(path)
    assert (left.width, left.origin) in ((2, old.origin), (5, new.origin))
    save_map(old, path)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["map.pgm", "map.yaml"]
