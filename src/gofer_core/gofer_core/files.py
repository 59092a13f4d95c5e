"""Reading files as people really save them, and writing files so that none is left half done."""

import codecs
import gzip
import io
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, cast

from gofer_core.errors import BadInput

_GZIP_MAGIC = b"\x1f\x8b"
_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def open_bytes(path: Path) -> Iterator[BinaryIO]:
    """Open a file that may be gzipped. Reading raises EOFError where a gzip was cut short."""
    try:
        with path.open("rb") as raw:
            zipped = raw.peek(2)[:2] == _GZIP_MAGIC
            yield cast(BinaryIO, gzip.GzipFile(fileobj=raw)) if zipped else raw
    except FileNotFoundError:
        raise BadInput(f"{path}: no such file; check the path") from None
    except IsADirectoryError:
        raise BadInput(f"{path}: is a folder; name a file in it") from None
    except (gzip.BadGzipFile, zlib.error, EOFError):
        raise BadInput(f"{path}: the gzip data is damaged or cut short; copy it again") from None
    except OSError as error:
        raise BadInput(f"{path}: cannot be read ({error.strerror})") from None


@contextmanager
def open_text(path: Path) -> Iterator[io.TextIOWrapper]:
    """Open text in UTF-8, -16 or -32 with any line ends. Other bytes survive as surrogates."""
    with open_bytes(path) as stream:
        encoding = _encoding(cast(io.BufferedReader, stream).peek(4)[:4])
        errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
        yield io.TextIOWrapper(stream, encoding, errors)


def read_bytes(path: Path, limit: int) -> bytes:
    """The whole file, unless it unpacks to more than `limit` bytes."""
    with open_bytes(path) as stream:
        chunks, size = [], 0
        while size <= limit and (chunk := stream.read(1 << 24)):
            chunks.append(chunk)
            size += len(chunk)
    if size > limit:
        raise _too_large(path, limit)
    return b"".join(chunks)


def read_text(path: Path, limit: int) -> str:
    """The whole text, unless it is longer than `limit` characters."""
    with open_text(path) as stream:
        text = stream.read(limit + 1)
    if len(text) > limit:
        raise _too_large(path, limit)
    return text


def write_whole(path: Path, content: bytes | str) -> None:
    """Replace `path` in one step: a kill or a full disk leaves the previous file as it was."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as stream:
                stream.write(content.encode() if isinstance(content, str) else content)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise BadInput(
            f"{path}: cannot be written ({error.strerror}); choose another place"
        ) from None


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    zeros = tuple(byte == 0 for byte in head)
    unmarked = {(False, True, False, True): "utf-16-le", (True, False, True, False): "utf-16-be"}
    return next((name for shape, name in unmarked.items() if zeros == shape), "utf-8-sig")


def _too_large(path: Path, limit: int) -> BadInput:
    return BadInput(f"{path}: is larger than the limit of {limit:,} bytes; is it the right file?")
