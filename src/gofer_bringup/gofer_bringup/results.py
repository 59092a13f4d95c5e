"""What a command gives back: to a person, to a program, and to the output folder."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gofer_core.errors import BadInput
from gofer_core.files import write_whole

REPORT_VERSION = 1


@dataclass(frozen=True)
class Result:
    text: str
    facts: dict[str, Any]
    success: bool = True


def prepare_folder(folder: Path) -> None:
    """Find out before the work, not after it, whether its results can be kept."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"{folder}: cannot be made ({error.strerror}); give another -o") from None
    if not os.access(folder, os.W_OK | os.X_OK):
        raise BadInput(f"{folder}: cannot be written to; give another -o")


def report(folder: Path, success: bool, reason: str, text: str, **figures: Any) -> Result:
    """Write `report.json`."""
    facts = {"version": REPORT_VERSION, "success": success, "reason": reason, **figures}
    write_whole(folder / "report.json", json.dumps(facts, indent=2, allow_nan=False) + "\n")
    return Result(f"{text}\nSee {folder / 'overview.png'}", facts, success)
