import errno
import gzip
import os

import pytest

from gofer_core.errors import BadInput
from gofer_core.files import read_bytes, read_text, write_whole


def test_a_full_disk_leaves_the_previous_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    path = tmp_path / "map.yaml"
    write_whole(path, "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(BadInput, match="No space left"):
        write_whole(path, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("map.yaml", "old")]


def test_gzip_is_known_by_its_content_and_limited_by_its_unpacked_size(tmp_path):
    path = tmp_path / "plain.txt"
    path.write_bytes(gzip.compress(b"a" * 1000))
    assert read_text(path, 1000) == "a" * 1000
    with pytest.raises(BadInput, match="limit of 999"):
        read_bytes(path, 999)
