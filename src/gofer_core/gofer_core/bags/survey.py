"""What a bag holds, from one reading of it."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from gofer_core.bags.bag import decode, read_bag
from gofer_core.bags.entry import Entry
from gofer_core.errors import BadInput
from gofer_core.frame_tree import FrameTree

SCAN, ODOMETRY, TF = "sensor_msgs/msg/LaserScan", "nav_msgs/msg/Odometry", "tf2_msgs/msg/TFMessage"
_ENOUGH_TF = 2000  # messages; by then every frame that moves has shown itself


@dataclass
class Topic:
    first: Entry
    count: int = 0


@dataclass
class Survey:
    topics: dict[str, Topic] = field(default_factory=dict)
    frames: FrameTree = field(default_factory=FrameTree)
    start: float = math.inf
    end: float = -math.inf

    def named(self, kind: str) -> list[str]:
        return sorted(name for name, topic in self.topics.items() if topic.first.kind == kind)


def survey(path: Path) -> Survey:
    found = Survey()
    for entry in read_bag(path):
        topic = found.topics.setdefault(entry.topic, Topic(entry))
        topic.count += 1
        found.start, found.end = min(found.start, entry.time), max(found.end, entry.time)
        if entry.kind == TF and topic.count <= _ENOUGH_TF:
            with suppress(BadInput):
                found.frames.add(decode(entry), static=True)
    if not found.topics:
        raise BadInput(f"{path}: holds no message that can be read; record or copy it again")
    return found
