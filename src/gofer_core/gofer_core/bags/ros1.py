"""The ROS 1 bag container, format 2.0."""

import io
import struct
from collections.abc import Iterator
from typing import IO

from gofer_core.bags.entry import Damaged, Entry, number, take, take_up_to, unpacked

MAGIC = b"#ROSBAG V2.0\n"
_MESSAGE, _CHUNK, _CHUNK_INFO, _CONNECTION = b"\x02", b"\x05", b"\x06", b"\x07"

Fields = dict[bytes, bytes]


def read_ros1(stream: IO[bytes]) -> Iterator[Entry]:
    take(stream, len(MAGIC))
    connections: dict[bytes, tuple[str, str]] = {}
    for fields, data in _records(stream):
        if fields[b"op"] == _CONNECTION:
            topic, kind = fields[b"topic"], _fields(data)[b"type"]
            connections[fields[b"conn"]] = topic.decode(), kind.decode()
        elif fields[b"op"] == _MESSAGE:
            whole, part = struct.unpack("<II", fields[b"time"])
            yield Entry(*connections[fields[b"conn"]], whole + part / 1e9, data, ros1=True)
        elif fields[b"op"] == _CHUNK_INFO:
            return
    raise Damaged("it is cut off")


def _records(stream: IO[bytes], in_chunk: bool = False) -> Iterator[tuple[Fields, bytes]]:
    while head := stream.read(4):
        fields, size = _fields(take(stream, int.from_bytes(head, "little"))), number(stream, 4)
        if fields[b"op"] == _CHUNK and not in_chunk:
            # The last chunk of a killed recorder states no size. If plain, its records just follow.
            compression = fields[b"compression"].decode()
            data = (
                take_up_to(stream, size) if size or compression == "none" else stream.read(1 << 26)
            )
            yield from _records(unpacked(data, compression), True)
        else:
            yield fields, take(stream, size)


def _fields(header: bytes) -> Fields:
    stream, fields = io.BytesIO(header), {}
    while stream.tell() < len(header):
        name, _, value = take(stream, number(stream, 4)).partition(b"=")
        fields[name] = value
    return fields
