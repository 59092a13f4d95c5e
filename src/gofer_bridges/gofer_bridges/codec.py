"""Finding packets in a stream of bytes that may be split anywhere, cut short or damaged."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

Packet = TypeVar("Packet")


class Codec(ABC, Generic[Packet]):
    """A false start costs one byte, so it cannot swallow the packet that follows it."""

    def __init__(self) -> None:
        self.packets = 0
        self.skipped = 0  # bytes that were part of no good packet
        self.pending = b""  # never more than one `_size`

    def feed(self, data: bytes) -> list[Packet]:
        data, at, found = self.pending + data, 0, []
        while at < len(data) and at + (size := self._size(data, at)) <= len(data):
            if (packet := self._parse(data[at : at + size])) is None:
                self.skipped += 1
                at += 1
            else:
                found.append(packet)
                at += self._used(size)
        self.pending = data[at:]
        self.packets += len(found)
        return found

    @abstractmethod
    def _size(self, data: bytes, at: int) -> int:
        """How many bytes from `at` it takes to tell whether a packet starts there."""

    @abstractmethod
    def _parse(self, frame: bytes) -> Packet | None:
        """The packet that these bytes hold, if they are one."""

    def _used(self, size: int) -> int:
        """How many of the bytes that were parsed belong to the packet."""
        return size
