"""The manual against the product."""

import importlib
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from gofer_bringup import cli
from gofer_bringup.benchmarks import BENCHMARKS
from gofer_bringup.benchmarks.limits import LIMITS

ROOT = Path(__file__).resolve().parents[3]
PAGES = {page: page.read_text() for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]}
SET_UP = ("setup", "test", "exec")


def doc(name):
    return PAGES[ROOT / "docs" / name]


def anchors(text):
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def test_the_reference_is_what_the_code_gives():
    command = [sys.executable, "-m", "gofer_bringup.reference"]
    assert subprocess.check_output(command, encoding="utf-8") == doc("reference.md")


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / file).resolve() if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(PAGES[target]), f"{file}#{anchor}"


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\(docs/(.*?\.md)", PAGES[ROOT / "README.md"]))
    assert linked == {page.name for page in ROOT.glob("docs/*.md")}


def test_every_command_that_is_shown_is_understood():
    text = "\n".join(PAGES.values()).replace("\\\n", " ")
    shown = re.findall(r"^ *(?:\$ )?\./gofer (.*)", text, re.MULTILINE)
    commands = [
        shlex.split(line, comments=True)
        for line in shown
        if not re.search("NAME|YAW|along_walls", line)
    ]
    for words in commands:
        assert words[0] in SET_UP or cli.parse(words).command == words[0]
    assert len(commands) > 50


def test_every_command_and_benchmark_is_told_of():
    assert not [name for name in cli.COMMANDS if f"| `{name}" not in doc("commands.md")]
    text = "\n".join(PAGES.values())
    assert not [name for name in BENCHMARKS if f"bench {name}" not in text]


def test_the_public_names_exist():
    rows = re.findall(r"^\| `(gofer_[\w.]+)` \| (.*?) \|", doc("library.md"), re.MULTILINE)
    for module, names in rows:
        assert set(re.findall(r"\w+", names)) <= set(dir(importlib.import_module(module)))
    assert len(rows) > 20


def test_the_table_of_limits_is_the_codes():
    rows = re.findall(r"^\| (.*?) \| ([\d,]+) \|", doc("limits.md"), re.MULTILINE)
    assert dict(rows) == {name: f"{limit.most:,}" for name, limit in LIMITS.items()}
