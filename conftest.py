"""Fixtures and settings that the tests of every package share."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real logs and maps, which is public data and so not part of the project."""
    folder = Path(os.environ.get("GOFER_DATA", Path(__file__).parents[1] / "shared" / "data"))
    if not folder.is_dir():
        report = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        report(f"no real data in {folder}; set GOFER_DATA to where it is")
    return folder
