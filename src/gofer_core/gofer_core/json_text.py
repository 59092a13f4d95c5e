"""JSON that may be damaged."""

import json
import math
from typing import Any


def parse_json(text: str | bytes) -> Any:
    """As `json.loads`, but its numbers are finite and its only error is ValueError."""
    try:
        return json.loads(text, parse_float=_finite, parse_constant=_finite)
    except RecursionError:
        raise ValueError("it is nested too deep") from None


def _finite(word: str) -> float:
    if not math.isfinite(value := float(word)):
        raise ValueError(f"{word:.40} is not a usable number")
    return value
