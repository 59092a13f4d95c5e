"""A short day of faults, and what long ones have found."""

import ctypes
import gc
import json
import shutil
import statistics
import subprocess
import sys
from dataclasses import replace
from itertools import pairwise

from gofer_bringup import shipped
from gofer_bringup.endurance.faults import KINDS
from gofer_bringup.session import simulate, simulate_openly
from gofer_bringup.stack import Mode, Simulated, describe
from gofer_core.pose import Pose
from gofer_executive.missions.agenda import Agenda
from gofer_msgs.srv import SubmitMission
from gofer_ros.ledger import Ledger

LOBBY = Pose(3.0, 2.2)


def test_errands_go_on_through_every_kind_of_fault(tmp_path):
    """In a process of its own, since a full disk is that whole process's."""
    words = "endure --hours 0.06 --calm 6 --map office --json --output"
    command = [sys.executable, "-m", "gofer_bringup", *words.split(), tmp_path]
    report = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    assert (report["success"], report["wrongs"]) == (True, [])
    assert set(report["faults"]) == set(KINDS)
    assert report["arrived"] >= 3 and report["metres"] > 30


def allocated():
    """The bytes in use on the C library's heap."""
    figures = type("Figures", (ctypes.Structure,), {"_fields_": [("all", ctypes.c_size_t * 10)]})
    ask = ctypes.CDLL(None).mallinfo2
    ask.restype = figures
    gc.collect()
    return ask().all[7]


def test_a_killed_node_gives_its_memory_back(office):
    """Or a day's restarts would pass for a leak. With rclpy's defaults each keeps 110 kB."""
    sizes = []
    with simulate_openly(office(), Ledger()) as (session, whole):
        for _ in range(21):
            whole.kill("drive")
            whole.revive("drive")
            session.wait(lambda: False, 0.2)
            sizes.append(allocated())
    assert statistics.median(after - before for before, after in pairwise(sizes)) < 30_000


def test_a_wait_lasts_its_time_though_the_clock_jumps(office):
    with simulate_openly(office(), Ledger()) as (session, whole):
        number = session.submit(SubmitMission.Request(text="steps: [wait: 5]"))
        session.wait(lambda: False, 1.0)
        whole.simulator.meddle = lambda told: replace(told, time=told.time + 600, scans=[])
        began = session.operator.time
        assert session.wait(lambda: session.operator.desk.missions[number].state == "succeeded", 9)
        assert 3.5 < session.operator.time - began < 4.5


def test_the_queue_is_saved_once_the_disk_has_room_again(tmp_path):
    world, queue = shipped.map_file("office"), tmp_path / "state" / "missions.json"
    mode = Mode(world, LOBBY, missions=queue)
    nodes = describe(shipped.robot_file("default"), Simulated(world, LOBBY), mode)
    with simulate(nodes, lockstep=True) as session:
        shutil.rmtree(queue.parent, ignore_errors=True)
        queue.parent.touch()  # so that no save can succeed
        number = session.submit(SubmitMission.Request(name="nap", text="steps: [wait: 1]"))
        assert session.wait(lambda: session.operator.desk.missions[number].state == "succeeded", 9)
        queue.parent.unlink()
        session.wait(lambda: False, 0.5)
        assert [(each.name, each.state) for each in Agenda(queue).entries] == [("nap", "succeeded")]
