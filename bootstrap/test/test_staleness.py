"""A change redoes exactly the work that it outdates."""

import os
import sys
from dataclasses import replace

import pytest

from bootstrap.build import build, stale_packages
from bootstrap.bytecode import compile_bytecode
from bootstrap.errors import SetupError
from bootstrap.kernels import compile_kernels, stale_modules


def stale(checkout):
    return {package.name for package in stale_packages(checkout.workspace())}


def mark_built(checkout):
    for stamp in stale_packages(checkout.workspace()).values():
        stamp.write()


@pytest.mark.parametrize(
    ("file", "text", "expected"),
    [
        ("src/app/app/new.py", "", set()),
        ("src/app/config/old.yaml", "edited: true", set()),
        ("src/app/launch/__pycache__/sim.pyc", "", set()),
        ("src/app/config/robots/new.yaml", "", {"app"}),
        ("src/app/setup.py", "", {"app"}),
        ("src/msgs/msg/New.msg", "bool flag", {"msgs"}),
        ("underlay/tf2_msgs/msg/Old.msg", "int8 flag", {"tf2_msgs", "msgs"}),
        ("requirements/wheels.txt", "numpy==2.0\nrich==2.0", set()),
        ("requirements/wheels.txt", "numpy==2.1", {"app", "msgs", "tf2_msgs", "nav2_msgs"}),
    ],
)
def test_a_change_rebuilds_only_what_it_affects(checkout, file, text, expected):
    checkout.write("src/app/config/old.yaml")
    checkout.write("underlay/tf2_msgs/msg/Old.msg", "bool flag")
    mark_built(checkout)
    checkout.write(file, text)
    assert stale(checkout) == expected


def test_a_new_file_behind_a_linked_folder_is_seen(checkout):
    (checkout.root / "src/app/maps").symlink_to("../../maps")
    mark_built(checkout)
    checkout.write("maps/office.yaml")
    assert stale(checkout) == {"app"}


def test_a_failed_build_resumes_with_the_unfinished_packages(checkout):
    finished = checkout.workspace().build / "tf2_msgs"
    colcon = f"#!/bin/sh\nmkdir -p '{finished}'\necho 0 > '{finished}/colcon_build.rc'\nexit 1\n"
    checkout.write(".gofer/wheels/venv/bin/python", colcon).chmod(0o755)
    with pytest.raises(SetupError, match="the build failed"):
        build(checkout.workspace(PATH=os.defpath))
    assert stale(checkout) == {"app", "msgs", "nav2_msgs"}


@pytest.fixture
def workspace(checkout):
    workspace = checkout.workspace()
    workspace.python.parent.mkdir()
    workspace.python.symlink_to(sys.executable)
    return workspace


def test_a_kernel_module_is_imported_again_only_when_it_or_its_cache_changes(
    checkout, workspace, capfd
):
    source = "kernel = id\nprint('imported')\n@kernel\ndef hot(): ...\n"
    checkout.write("src/app/app/plain.py", "raise SystemExit('mentions @kernel only')")
    checkout.write("src/app/app/hot.py", source)
    cache = checkout.write("src/app/app/__pycache__/hot.hot-3.py311.nbi")

    def imports():
        compile_kernels(workspace, workspace.packages)
        printed = capfd.readouterr()
        assert printed.out == ""
        return printed.err.count("imported")

    assert (imports(), imports()) == (1, 0)
    checkout.write("src/app/app/hot.py", source + "\n")
    assert (imports(), imports()) == (1, 0)
    cache.unlink()
    assert (imports(), imports()) == (1, 0)


def test_a_kernel_that_does_not_compile_stops_the_start_and_stays_stale(checkout, workspace):
    checkout.write("src/app/app/hot.py", "@kernel\ndef hot(): ...\n")
    with pytest.raises(SetupError, match="compiling app.hot failed"):
        compile_kernels(workspace, workspace.packages)
    assert list(stale_modules(workspace, workspace.packages)) == ["app.hot"]


def test_bytecode_is_made_where_python_would_write_none_and_follows_an_edit(checkout, workspace):
    workspace = replace(workspace, outer_variables={"PYTHONDONTWRITEBYTECODE": "1"})
    checkout.write("src/app/app/faulty.py", "def (")
    source = checkout.write("src/app/app/plain.py", "word = 'first'")
    compile_bytecode(workspace)
    (compiled,) = source.parent.glob("__pycache__/*.pyc")
    assert b"first" in compiled.read_bytes()
    source.write_text("word = 'second'")
    os.utime(source, (1e9, 1e9))
    compile_bytecode(workspace)
    assert b"second" in compiled.read_bytes()
    compiled.unlink()
    compile_bytecode(workspace)
    assert not compiled.exists()  # with no edit, no process is started
