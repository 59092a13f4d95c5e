"""The sqlite3 container of ROS 2 bags."""

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import IO

from gofer_core.bags.entry import Damaged, Entry

MAGIC = b"SQLite format 3\0"


def read_sqlite(path: Path, stream: IO[bytes]) -> Iterator[Entry]:
    """`stream` is the file's content, unpacked. The user's files are never written to."""
    with ExitStack() as stack:
        with path.open("rb") as raw:
            packed = raw.read(len(MAGIC)) != MAGIC
        journals = [each for end in ("-wal", "-journal") if (each := Path(f"{path}{end}")).exists()]
        address = f"{path.absolute().as_uri()}?immutable=1"
        if packed or journals:  # a killed recorder leaves its last messages in a journal
            copy = Path(stack.enter_context(tempfile.TemporaryDirectory()), path.name)
            with copy.open("wb") as target:
                shutil.copyfileobj(stream, target)
            for journal in journals:
                shutil.copyfile(journal, copy.with_name(journal.name))
            address = copy.as_uri()
        try:
            yield from _entries(stack.enter_context(closing(sqlite3.connect(address, uri=True))))
        except sqlite3.Error:
            raise Damaged("it is cut off or damaged") from None


def _entries(database: sqlite3.Connection) -> Iterator[Entry]:
    database.execute("PRAGMA writable_schema = ON")  # or a file that is too short is not opened
    topics = {row[0]: row[1:] for row in database.execute("SELECT id, name, type FROM topics")}
    for topic, time, data in database.execute("SELECT topic_id, timestamp, data FROM messages"):
        name, kind = topics[topic]
        yield Entry(str(name), str(kind), time / 1e9, bytes(memoryview(data)))
