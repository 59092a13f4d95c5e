"""How long each command takes to start, and the demo to get its wheels turning."""

import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from nav_msgs.msg import Odometry

from gofer_bringup.benchmarks.contest import Table
from gofer_bringup.cli import COMMANDS
from gofer_core.errors import ProcessDied
from gofer_ros import qos
from gofer_ros.domain import private_domain
from gofer_ros.node import Node
from gofer_ros.process import Process

GOFER = (sys.executable, "-m", "gofer_bringup")
PEER = (sys.executable, "-c", "import numpy, rclpy.node")
ROUNDS = 3
MOVING = 0.02  # m/s or rad/s


def run(_: Path | None) -> Table:
    tasks: dict[str, Callable[[], float]] = {
        "demo, until it drives": _until_driving,
        "--help": partial(_seconds, *GOFER, "--help"),
        **{f"{name} --help": partial(_seconds, *GOFER, name, "--help") for name in COMMANDS},
    }
    rows: list[dict[str, str | float]] = []
    for name, task in tasks.items():
        turns = [(task(), _seconds(*PEER)) for _ in range(ROUNDS)]
        ours, theirs = map(statistics.median, zip(*turns, strict=True))
        rows.append({"command": name, "seconds": ours, "times_the_peer": ours / theirs})
    method = (
        f"Wall time, the median of {ROUNDS}. With --help a command only imports what it needs. "
        "The demo runs in real time, until an outside node hears from odometry that it moves."
    )
    return Table("Python importing NumPy and rclpy", method, rows)


def _seconds(*command: str) -> float:
    began = time.monotonic()
    subprocess.run(command, capture_output=True, check=True)
    return time.monotonic() - began


def _until_driving() -> float:
    with tempfile.TemporaryDirectory() as folder:
        began, command = time.monotonic(), [*GOFER, "demo", "--output", folder, "--console", "off"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as demo:
            try:
                return _first_motion(demo) - began
            finally:
                demo.terminate()
                demo.communicate()


def _first_motion(demo: subprocess.Popen[str]) -> float:
    said = (re.search(r"ROS_DOMAIN_ID=(\d+)", line) for line in demo.stderr or ())
    moments: list[float] = []

    def hear(odometry: Odometry) -> None:
        twist = odometry.twist.twist
        if max(abs(twist.linear.x), abs(twist.angular.z)) > MOVING:
            moments.append(time.monotonic())

    if domain := next(filter(None, said), None):
        with private_domain(), Process(domain=int(domain[1])) as process:
            process.add(partial(Node, "stopwatch")).subscribe(Odometry, "odom", qos.SENSOR, hear)
            process.spin_until(lambda: moments or demo.poll() is not None)
    if not moments:
        raise ProcessDied("the demo ended before it drove")
    return moments[0]
