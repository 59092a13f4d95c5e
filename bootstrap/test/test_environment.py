"""Which ROS 2 is used, what a host must have, and what a command is given."""

import fcntl
import platform
import re
import subprocess
from pathlib import Path

import pytest

from bootstrap.cli import main
from bootstrap.dependencies import with_local_headers
from bootstrap.errors import SetupError
from bootstrap.host import check_prerequisites
from bootstrap.pins import extra_pin_file, read_pins
from bootstrap.state import locked

ROOT = Path(__file__).parents[2]
INDEX = "share/ament_index/resource_index/packages"


def test_a_sourced_ros_is_used_with_its_own_interface_packages(checkout):
    for name in ("rclpy", "tf2_msgs"):
        checkout.write(f"jazzy/{INDEX}/{name}")
    workspace = checkout.workspace(AMENT_PREFIX_PATH=str(checkout.root / "jazzy"))
    assert workspace.pin_file.name == "sourced.txt"
    assert {package.name for package in workspace.packages} == {"nav2_msgs", "msgs", "app"}
    assert workspace.variables()["AMENT_PREFIX_PATH"].endswith("/jazzy")


def test_a_gofer_inside_a_gofer_does_not_take_the_wheels_for_a_sourced_ros(checkout):
    checkout.write(f".gofer/wheels/venv/{INDEX}/rclpy")
    checkout.write(f".gofer/wheels/install/tf2_msgs/{INDEX}/tf2_msgs")
    outer = checkout.workspace(PATH="/usr/bin", PYTHONPATH="/mine")
    inner = checkout.workspace(**outer.variables())
    assert inner.sourced_ros is None
    assert inner.variables() == outer.variables()


def test_blas_has_one_thread_unless_the_caller_chose(checkout):
    assert checkout.workspace().variables()["OPENBLAS_NUM_THREADS"] == "1"
    assert checkout.workspace(OPENBLAS_NUM_THREADS="4").variables()["OPENBLAS_NUM_THREADS"] == "4"


def test_an_unsupported_platform_gets_one_line_and_status_2(checkout, monkeypatch, capfd):
    monkeypatch.setattr(platform, "machine", lambda: "aarch64")
    monkeypatch.delenv("AMENT_PREFIX_PATH", raising=False)
    assert main(["demo"], checkout.root, checkout.root / ".gofer") == 2
    printed = capfd.readouterr()
    assert printed.out == ""
    assert re.fullmatch(r"gofer: .*not aarch64 Linux; install ROS 2 Jazzy.*\n", printed.err)


def test_a_missing_compiler_is_named_with_its_package(tmp_path):
    with pytest.raises(SetupError, match=r"C\+\+ compiler.*apt install.* g\+\+"):
        check_prerequisites({"PATH": str(tmp_path)})


def test_the_lock_shuts_others_out_until_it_is_left(tmp_path):
    file = tmp_path / "lock"
    with file.open("w") as other:
        with locked(file), pytest.raises(BlockingIOError):
            fcntl.flock(other, fcntl.LOCK_EX | fcntl.LOCK_NB)
        fcntl.flock(other, fcntl.LOCK_EX | fcntl.LOCK_NB)


def test_foreign_header_folders_are_replaced_and_relative_ones_kept():
    line = 'INTERFACE_INCLUDE_DIRECTORIES "{};{};${{_IMPORT_PREFIX}}/include"'
    foreign = line.format("/opt/py/include/python3.11", "/tmp/x/numpy/_core/include")
    assert with_local_headers(foreign, "/py", "/np") == line.format("/py", "/np")


def test_exec_keeps_the_callers_folder_output_and_exit_status(tmp_path):
    script = "import os, rclpy, gofer_msgs.msg; print(os.getcwd()); raise SystemExit(7)"
    command = [ROOT / "gofer", "exec", "python", "-c", script]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (7, f"{tmp_path}\n")


def test_an_unknown_extra_is_refused_with_the_known_ones(checkout):
    checkout.write("requirements/extras/bench.txt")
    with pytest.raises(SetupError, match="'bnech'; there are: bench"):
        extra_pin_file(checkout.root / "requirements", "bnech")


@pytest.mark.parametrize("file", sorted(ROOT.glob("requirements/**/*.txt")), ids=lambda f: f.name)
def test_a_pin_file_holds_only_exact_versions_with_hashes(file):
    pin = r"[\w.-]+==[^\n/@]+( \\\n    --hash=sha256:[0-9a-f]{64})+\n"
    assert re.fullmatch(rf"(#[^\n:]*:?\n)*({pin})+", file.read_text())


@pytest.mark.parametrize(
    ("pins", "lists"), [("wheels", ["runtime", "tools", "ros"]), ("sourced", ["runtime", "tools"])]
)
def test_everything_in_the_input_lists_is_pinned(pins, lists):
    text = "".join((ROOT / f"requirements/{name}.in").read_text() for name in lists)
    wanted = {name.replace("_", "-") for name in re.findall(r"^[\w-]+", text, re.MULTILINE)}
    pinned = {name for name, _ in read_pins(ROOT / f"requirements/{pins}.txt")}
    assert wanted - pinned == ({"numpy"} if pins == "sourced" else set())
