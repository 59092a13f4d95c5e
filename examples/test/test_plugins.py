"""Planners and devices that another package adds."""

import os
import queue
import sys
from contextlib import closing, suppress
from types import SimpleNamespace

import numpy as np
import pytest

from gofer_bridges.lidars import lidar_driver
from gofer_bridges.link import Link
from gofer_bridges.models import board_of, imu_driver
from gofer_core.devices import Motors
from gofer_core.errors import BadInput
from gofer_core.footprint import Footprint
from gofer_core.pose import Pose
from gofer_core.robot import Imu, Lidar
from gofer_core.settings import checked
from gofer_planning.costmap import Costmap
from gofer_planning.failures import Failure, PlanningFailed
from gofer_planning.planner import plan
from gofer_planning.planners import planner_named
from gofer_sim.bench import Bench
from gofer_sim.world import World

PLUGGED = {"port": "/dev/null", "baud": 9600}


def test_the_planner_keeps_to_the_walls(room):
    costmap = Costmap(Footprint.disc(0.18))
    costmap.set_map(room)
    ends = Pose(-4.3, 0.0), Pose(4.3, 0.0)
    usual, own = (plan(costmap.snapshot(), *ends, name) for name in ("astar", "along_walls"))
    assert own[[0, -1], :2] == pytest.approx(usual[[0, -1], :2])
    assert np.abs(usual[:, 1]).max() < 0.1
    to_walls = np.min((5, 4) - np.abs(own[:, :2]), axis=1)
    assert to_walls.min() > 0.18 and to_walls.max() < 1.0


@pytest.mark.parametrize(
    ("planner", "words"),
    [(lambda _: 1 / 0, "ZeroDivision"), (lambda _: None, "rows"), (lambda _: [[0, 1]], "rows")],
)
def test_a_faulty_planner_fails_only_its_query(install, monkeypatch, room, planner, words):
    monkeypatch.setitem(sys.modules, "vendor", SimpleNamespace(plan=planner))
    install(("gofer.planners", "faulty", "vendor:plan"))
    costmap = Costmap(Footprint.disc(0.18))
    costmap.set_map(room)
    with pytest.raises(PlanningFailed, match=words):
        plan(costmap.snapshot(), Pose(), Pose(1, 0), "faulty")


def test_the_imu_is_heard_through_a_serial_port():
    far, near = os.openpty()
    imu = Imu(model="Text_IMU", port=os.ttyname(near), baud=115200)
    samples = queue.Queue()
    driver = imu_driver(imu, lambda _, sample: samples.put(sample))
    with closing(Link("imu", imu, driver, lambda *_: None)) as link:
        link.open()
        for _ in range(3000):  # until the port is open, what is sent is lost
            os.write(far, b"0.1 -0.2 9.8 0.0 0.01 -1.5\r\n\xff\x00 1.0\r\n")
            with suppress(queue.Empty):
                sample = samples.get(timeout=0.01)
                break
    os.close(far), os.close(near)
    assert (sample.acceleration, sample.turn_rates) == ((0.1, -0.2, 9.8), (0.0, 0.01, -1.5))


def test_a_lidar_and_a_board_are_made_from_their_part_of_the_robot_file(install, monkeypatch):
    monkeypatch.setitem(sys.modules, "vendor", SimpleNamespace(make=lambda *given: given))
    install(("gofer.lidars", "ring", "vendor:make"), ("gofer.motors", "twin", "vendor:make"))
    lidar, motors = Lidar(model="ring", **PLUGGED), Motors(model="twin", **PLUGGED)
    assert lidar_driver(lidar, print) == (lidar, print)
    assert board_of(motors) == (motors,)
    assert motors.has_speed_loop


@pytest.mark.parametrize(
    ("kind", "values", "words"),
    [
        (Imu, {"model": "textimu", **PLUGGED}, "did you mean 'text_imu'"),
        (Imu, {"model": "text_imu", "port": "/dev/null"}, "give its baud"),
        (Lidar, {"model": "text_imu", **PLUGGED}, "is unknown; there are ld06, ld19"),
    ],
)
def test_a_mistake_in_a_model_is_named(kind, values, words):
    with pytest.raises(BadInput, match=words):
        checked(kind, values, "robot.yaml")


def test_a_broken_package_troubles_only_those_who_name_it(install):
    install(("gofer.planners", "lost", "nowhere:plan"), ("gofer.imus", "odd", "math:pi"))
    assert planner_named("along_walls").__module__ == "own_planner"
    with pytest.raises(PlanningFailed, match="nowhere:plan, raised ModuleNotFound") as caught:
        planner_named("lost")
    assert caught.value.code is Failure.INVALID_PLANNER
    with pytest.raises(BadInput, match="odd: .* neither a function nor a class"):
        imu_driver(Imu(model="odd", **PLUGGED), print)


def test_no_other_device_is_emulated_in_its_place(default_robot, room, tmp_path):
    robot = default_robot.model_copy(update={"imu": Imu(model="text_imu", **PLUGGED)})
    with pytest.raises(BadInput, match="no emulator of text_imu"):
        Bench(robot, World(room), Pose(), tmp_path)
