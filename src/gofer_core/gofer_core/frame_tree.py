"""A tree of coordinate frames, as far as a robot on a floor needs it."""

import math
from dataclasses import dataclass
from typing import Any

from gofer_core import messages
from gofer_core.errors import BadInput
from gofer_core.scan import Mount


class NoTransform(BadInput):
    """Two frames are not connected, or not freshly enough."""


@dataclass(frozen=True, slots=True)
class _Link:
    parent: str
    mount: Mount
    time: float  # infinite for a static transform


class FrameTree:
    """It holds the newest transform of each frame."""

    def __init__(self) -> None:
        self._links: dict[str, _Link] = {}

    def add(self, message: Any, static: bool) -> None:
        """Take a TFMessage."""
        for each in message.transforms:
            time = math.inf if static else messages.seconds(each.header.stamp)
            link = _Link(each.header.frame_id.lstrip("/"), messages.mount_of(each.transform), time)
            self._links[each.child_frame_id.lstrip("/")] = link

    def mount(self, target: str, source: str, since: float = -math.inf) -> Mount:
        """`target_from_source`, from no transform older than `since`."""
        up, down = self.ancestry(target), self.ancestry(source)
        if up[-1] != down[-1]:
            mend = "publish one, or correct the frame"
            raise NoTransform(f"no transform from {target!r} to {source!r}; {mend}")
        while up and down and up[-1] == down[-1]:
            del up[-1], down[-1]
        mount = Mount()
        for frame in up:
            mount @= self._fresh(frame, since).inverse()
        for frame in reversed(down):
            mount @= self._fresh(frame, since)
        return mount

    def ancestry(self, frame: str) -> list[str]:
        """The frame, its parent, and so on up to the root."""
        frames = [frame.lstrip("/")]
        while (link := self._links.get(frames[-1])) and link.parent not in frames:
            frames.append(link.parent)
        return frames

    def _fresh(self, frame: str, since: float) -> Mount:
        link = self._links[frame]
        if link.time < since:
            raise NoTransform(f"the transform from {link.parent!r} to {frame!r} has stopped coming")
        return link.mount
