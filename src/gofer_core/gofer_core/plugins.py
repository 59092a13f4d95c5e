"""What other installed packages add to Gofer, through their entry points."""

from importlib.metadata import entry_points
from typing import Any

from gofer_core.errors import BadInput

# The groups. docs/library.md says what an entry of each must be.
LEAVES, PLANNERS = "gofer.leaves", "gofer.planners"
MOTORS, LIDARS, IMUS = "gofer.motors", "gofer.lidars", "gofer.imus"


def installed(group: str) -> list[str]:
    """Their names. Nothing is imported, so a broken one troubles only those who use it."""
    return sorted(entry_points(group=group).names)


def load_plugin(group: str, name: str) -> Any:
    """The function or class of one that is `installed`."""
    entry = entry_points(group=group)[name]
    try:
        found = entry.load()
    except Exception as error:  # noqa: BLE001 - importing runs a user's code
        raise BadInput(f"its entry point, {entry.value}, raised {error!r}") from None
    if not callable(found):
        raise BadInput(f"its entry point, {entry.value}, is neither a function nor a class")
    return found
