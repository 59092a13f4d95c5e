import re
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1]


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Put entry points where pip would, for one test. Each is a group, a name and a target."""

    def install(*entries):
        folder = tmp_path / f"site-{entries[0][1]}" / f"with_{entries[0][1]}-1.dist-info"
        folder.mkdir(parents=True)
        lines = [f"[{group}]\n{name} = {target}\n" for group, name, target in entries]
        (folder / "entry_points.txt").write_text("".join(lines))
        monkeypatch.syspath_prepend(folder.parent)

    return install


@pytest.fixture(autouse=True)
def _with_the_examples(install, monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    declared = (EXAMPLES / "pyproject.toml").read_text()
    install(*re.findall(r'^"(.+)" = { (\w+) = "(.+)" }$', declared, re.MULTILINE))
