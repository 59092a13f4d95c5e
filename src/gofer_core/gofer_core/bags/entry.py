"""What the readers of all containers share."""

import bz2
import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any

import lz4.frame
from backports import zstd

MAX_RECORD = 1 << 30  # bytes of one message, or of one unpacked chunk of them


class Damaged(Exception):
    """The file cannot be read beyond this point."""


@dataclass(frozen=True, slots=True)
class Entry:
    topic: str
    kind: str  # as ROS 2 names types: sensor_msgs/msg/LaserScan
    time: float  # when it was recorded
    data: bytes
    ros1: bool = False


def take(stream: IO[bytes], size: int) -> bytes:
    """Exactly `size` bytes."""
    data = take_up_to(stream, size)
    if len(data) < size:
        raise Damaged("it is cut off")
    return data


def take_up_to(stream: IO[bytes], size: int) -> bytes:
    """A wrong `size` costs no more memory than there is data."""
    if size > MAX_RECORD:
        raise Damaged(f"a record is over the limit of {MAX_RECORD:,} bytes")
    parts = []
    while size and (part := stream.read(min(size, 1 << 24))):
        parts.append(part)
        size -= len(part)
    return b"".join(parts)


def number(stream: IO[bytes], size: int) -> int:
    return int.from_bytes(take(stream, size), "little")


def unpacked(data: bytes, compression: str) -> IO[bytes]:
    """A stream, so that a chunk that is cut off still gives its beginning."""
    openers: dict[str, Callable[[IO[bytes]], Any]] = {
        "": lambda stream: stream,
        "none": lambda stream: stream,
        "bz2": bz2.open,
        "lz4": lz4.frame.open,
        "zstd": zstd.open,
    }
    if compression not in openers:
        raise Damaged(f"the compression {compression!r:.20} is not known")
    stream: IO[bytes] = openers[compression](io.BytesIO(data))
    return stream
