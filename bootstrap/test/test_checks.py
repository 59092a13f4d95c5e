"""No failure escapes `./gofer test`."""

import shutil
import subprocess
from pathlib import Path

import pytest

from bootstrap.checks import Tally, check_names
from bootstrap.errors import SetupError
from bootstrap.packages import find_packages

ROOT = Path(__file__).parents[2]
REPORT = """<testsuites><testsuite>
<testcase classname="a" name="good"/>
<testcase classname="a" name="later"><skipped/></testcase>
<testcase classname="a" name="wrong"><failure/></testcase>
<testcase classname="a" name="broken"><error/></testcase>
</testsuite></testsuites>"""


def test_the_summary_names_each_failure_and_ends_with_the_counts(checkout):
    tally = Tally()
    tally.add_run("pytest", False, [checkout.write("report.xml", REPORT)])
    assert tally.summary() == "FAILED a::wrong\nFAILED a::broken\n1 passed, 2 failed, 1 skipped"


def test_a_run_that_dies_without_a_whole_report_is_a_failure(checkout):
    tally = Tally()
    tally.add_run("crashed", False)
    tally.add_run("cut short", True, [checkout.write("report.xml", REPORT[:50])])
    assert tally.summary().endswith("0 passed, 2 failed, 0 skipped")


def test_an_unknown_package_is_refused_with_the_known_ones(checkout):
    with pytest.raises(
        SetupError, match="'ap'; there are: bootstrap, underlay, examples, app, msgs"
    ):
        check_names(checkout.workspace(), ["ap"])


def test_the_import_contracts_refuse_what_they_should_and_nothing_else(checkout):
    allowed = {
        "gofer_drive.node": "rclpy",
        "gofer_mapping.server_node": "gofer_ros",
        "gofer_executive.leaves": "nav2_msgs.action",
        "gofer_mapping.slam": "gofer_matching",
        "gofer_bringup.stack": "gofer_drive.node",
        "gofer_arm.planner": "gofer_planning.sampling.space",
    }
    refused = {
        "gofer_arm.stance": "gofer_planning",
        "gofer_drive.limits": "geometry_msgs.msg",
        "gofer_drive.guard": "gofer_ros",
        "gofer_drive.wheels": "gofer_drive.node",
        "gofer_core.node": "rclpy",
        "gofer_control.node": "gofer_planning",
        "gofer_matching.icp": "gofer_mapping",
    }
    names = [package.name for package in find_packages(ROOT / "src") if package.is_python]
    for name in names:
        checkout.write(f"{name}/__init__.py")
        refused[f"{name}.probe"] = "rclpy"  # A package that the contracts do not list would pass.
    del refused["gofer_ros.probe"], refused["gofer_bringup.probe"]
    for module, imported in {**allowed, **refused}.items():
        checkout.write(f"{module.replace('.', '/')}.py", f"import {imported}\n")
    for module in ("__init__", "space"):
        checkout.write(f"gofer_planning/sampling/{module}.py")
    shutil.copy(ROOT / "pyproject.toml", checkout.root)
    (checkout.root / "bootstrap").symlink_to(ROOT / "bootstrap")

    done = subprocess.run(["lint-imports"], cwd=checkout.root, capture_output=True, text=True)

    assert done.returncode == 1
    blamed = {line.strip("- ").split(" ")[0] for line in done.stdout.splitlines()}
    assert blamed & {*allowed, *refused} == set(refused)
