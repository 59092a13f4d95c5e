"""A short name for a map's content, to file what is remembered about it."""

import hashlib

from gofer_core.grid import Grid


def fingerprint(grid: Grid) -> str:
    place = [round(value, 4) + 0.0 for value in (*grid.origin, grid.resolution)]
    digest = hashlib.sha256(repr((grid.cells.shape, place)).encode())
    digest.update(grid.cells.tobytes())
    return digest.hexdigest()[:16]
