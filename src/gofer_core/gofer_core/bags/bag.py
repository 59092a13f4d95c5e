"""A bag of any container, in one file or a folder of them."""

import logging
import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import IO, Any, cast

from backports import zstd

from gofer_core.bags import mcap, ros1, sqlite
from gofer_core.bags.entry import MAX_RECORD, Damaged, Entry, take_up_to, unpacked
from gofer_core.errors import BadInput
from gofer_core.files import open_bytes

_ZSTD = b"\x28\xb5\x2f\xfd"
_PART = re.compile(r".*\.(db3|mcap)(\.zstd|\.gz)?", re.IGNORECASE)
# What decompressors raise, and what records with missing or ill-typed fields come to.
_SIGNS_OF_DAMAGE = (EOFError, OSError, RuntimeError, zstd.ZstdError, struct.error)
_SIGNS_OF_NONSENSE = (KeyError, TypeError, UnicodeDecodeError)

_log = logging.getLogger(__name__)


def is_bag(path: Path) -> bool:
    if path.is_dir() or path.name == "metadata.yaml":
        return True
    with open_bytes(path) as stream:
        return stream.read(16).startswith((b"#ROSBAG", mcap.MAGIC, sqlite.MAGIC, _ZSTD))


def read_bag(path: Path, warn: bool = True) -> Iterator[Entry]:
    """Every message, in the order of the file. One that is cut off gives what it has."""
    for part in _parts(path):
        count = 0
        with open_bytes(part) as stream:
            try:
                for entry in _entries(part, stream):
                    yield _tidy(entry)
                    count += 1
            except (Damaged, *_SIGNS_OF_DAMAGE, *_SIGNS_OF_NONSENSE) as error:
                why = error if isinstance(error, Damaged) else "it is cut off or damaged"
                if warn:
                    _log.warning(f"{part}: {why}; using its first {count:,} messages")


def decode(entry: Entry) -> Any:
    """The message of one of ROS's standard types."""
    types = _types(entry.ros1)
    try:
        return (types.deserialize_ros1 if entry.ros1 else types.deserialize_cdr)(
            entry.data, entry.kind
        )
    except Exception as error:
        raise BadInput(f"a message on {entry.topic} is not a valid {entry.kind}") from error


@cache
def _types(ros1: bool) -> Any:
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore  # slow, and seldom needed

    types = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_JAZZY)
    if "tf2_msgs/msg/TFMessage" not in types.types:
        fields = "geometry_msgs/TransformStamped[] transforms"
        types.register(get_types_from_msg(fields, "tf2_msgs/msg/TFMessage"))
    return types


def _parts(path: Path) -> list[Path]:
    """The metadata file is not needed: a killed recorder writes none."""
    folder = path.parent if path.name == "metadata.yaml" else path
    if not folder.is_dir():
        return [path]
    parts = [each for each in folder.iterdir() if _PART.fullmatch(each.name)]
    if not parts:
        raise BadInput(f"{folder}: is a folder with no .db3 or .mcap file; name a file or a bag")
    return sorted(parts, key=lambda part: (len(part.name), part.name))  # _9 before _10


def _entries(path: Path, stream: IO[bytes]) -> Iterator[Entry]:
    if stream.read(4) == _ZSTD:
        stream.seek(0)
        stream = cast(IO[bytes], zstd.open(stream))
    stream.seek(0)
    head = stream.read(16)
    stream.seek(0)
    if head.startswith(mcap.MAGIC):
        return mcap.read_mcap(stream)
    if head.startswith(ros1.MAGIC):
        return ros1.read_ros1(stream)
    if head == sqlite.MAGIC:
        return sqlite.read_sqlite(path, stream)
    raise Damaged("it is not a ROS 1 bag of format 2.0, nor a ROS 2 bag")


def _tidy(entry: Entry) -> Entry:
    if entry.ros1:
        kind = entry.kind.replace("tf/tfMessage", "tf2_msgs/TFMessage")
        return replace(entry, kind=kind if "/msg/" in kind else kind.replace("/", "/msg/"))
    if entry.data.startswith(_ZSTD):  # no CDR begins so
        return replace(entry, data=take_up_to(unpacked(entry.data, "zstd"), MAX_RECORD))
    return entry
