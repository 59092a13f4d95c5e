"""How much memory this process has."""

import re
from pathlib import Path


def megabytes(kind: str) -> float:
    """Of a kind that /proc names, such as VmHWM for the peak."""
    sizes = dict(re.findall(r"(\w+):\s+(\d+) kB", Path("/proc/self/status").read_text()))
    return int(sizes[kind]) * 1024 / 1e6
