"""The names under which to file what belongs to a map: by its content, or beside its file."""

import hashlib
from pathlib import Path

from gofer_core.grid import Grid


def fingerprint(grid: Grid) -> str:
    place = [round(value, 4) + 0.0 for value in (*grid.origin, grid.resolution)]
    digest = hashlib.sha256(repr((grid.cells.shape, place)).encode())
    digest.update(grid.cells.tobytes())
    return digest.hexdigest()[:16]


def beside(map_path: Path, kind: str) -> Path:
    """NAME.`kind`.yaml, for NAME.yaml or NAME.yaml.gz."""
    return map_path.with_name(f"{Path(map_path.name.removesuffix('.gz')).stem}.{kind}.yaml")
