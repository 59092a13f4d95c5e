"""The MCAP container (mcap.dev/spec)."""

import io
from collections.abc import Iterator
from typing import IO

from gofer_core.bags.entry import Damaged, Entry, number, take, take_up_to, unpacked

MAGIC = b"\x89MCAP0\r\n"
_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _DATA_END = 2, 3, 4, 5, 6, 15


def read_mcap(stream: IO[bytes]) -> Iterator[Entry]:
    take(stream, len(MAGIC))
    schemas: dict[int, str] = {}
    channels: dict[int, tuple[str, str, bool]] = {}
    for opcode, record in _records(stream):
        if opcode == _SCHEMA:
            identity = number(record, 2)
            schemas[identity] = _text(record)
        elif opcode == _CHANNEL:
            identity, kind = number(record, 2), schemas.get(number(record, 2), "")
            channels[identity] = _text(record), kind, _text(record) == "ros1"
        elif opcode == _MESSAGE and (channel := channels.get(number(record, 2))):
            _sequence, logged, _sent = number(record, 4), number(record, 8), number(record, 8)
            yield Entry(channel[0], channel[1], logged / 1e9, record.read(), channel[2])
        elif opcode in (_DATA_END, _FOOTER):
            return
    raise Damaged("it is cut off")


def _records(stream: IO[bytes], in_chunk: bool = False) -> Iterator[tuple[int, IO[bytes]]]:
    while opcode := stream.read(1):
        size = number(stream, 8)
        if opcode[0] == _CHUNK and not in_chunk:
            chunk = io.BytesIO(take_up_to(stream, size))
            take(chunk, 28)  # times, unpacked size and checksum
            compression = _text(chunk)
            yield from _records(unpacked(take_up_to(chunk, number(chunk, 8)), compression), True)
        elif opcode[0] == 0:  # zeros are what a crashed disk leaves
            raise Damaged("it is damaged")
        else:
            yield opcode[0], io.BytesIO(take(stream, size))


def _text(record: IO[bytes]) -> str:
    return take(record, number(record, 4)).decode(errors="replace")
