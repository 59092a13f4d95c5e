"""What a workstation tells the drive, twenty times a second. Without it, nothing is navigated."""

from typing import Literal

from pydantic import Field

from gofer_core.errors import BadInput
from gofer_core.json_text import parse_json
from gofer_core.settings import Settings, checked

TOPIC = "tether"
SHELF_LIFE = 0.3  # seconds from its sending that anything counts on a tethered drive


class Tether(Settings):
    version: Literal[1] = 1
    watch: tuple[str, ...] = Field((), max_length=100)  # the workstation's nodes
    press: int = 0  # names an emergency stop that the drive may have missed; zero if none


def parse_tether(text: str) -> Tether:
    try:
        return checked(Tether, parse_json(text), "run the same Gofer on both machines")
    except ValueError:
        raise BadInput("not a workstation's; is the topic in use for something else?") from None
