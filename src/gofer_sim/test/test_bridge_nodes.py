import time
from functools import partial

import pytest
import yaml
from sensor_msgs.msg import Imu, JointState, LaserScan

from gofer_bridges.imu_node import ImuNode
from gofer_bridges.lidar_node import LidarNode
from gofer_bridges.motors_node import MotorsNode
from gofer_core.pose import Pose
from gofer_core.robot import Robot
from gofer_msgs.msg import WheelSpeeds
from gofer_ros import convert, frames, qos
from gofer_ros.domain import private_domain
from gofer_ros.node import Node
from gofer_ros.process import Process
from gofer_sim.bench import Bench
from gofer_sim.world import World

MODELS = {"motors": "roboclaw", "lidar": "ld19", "imu": "bno055"}


@pytest.fixture
def running(default_robot, room, tmp_path):
    devices = {name: {"model": model, "port": "unused"} for name, model in MODELS.items()}
    robot, file = (
        Robot.model_validate(default_robot.model_dump() | devices),
        tmp_path / "robot.yaml",
    )
    with Bench(robot, World(room), Pose(), tmp_path) as bench, private_domain():
        file.write_text(yaml.safe_dump(bench.robot.model_dump(mode="json")))
        with Process(["--ros-args", "-p", f"robot:={file}"]) as process:
            for make in (MotorsNode, LidarNode, ImuNode, partial(Node, "user")):
                user = process.add(make)
            process.start()
            yield bench, process, user


def until(condition, wait):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        wait(0.01)


def test_each_bridge_publishes_in_its_frame_with_a_stamp_of_the_recent_past(running):
    _, process, user = running
    heard = {}
    for kind, topic in ((JointState, "joint_states"), (LaserScan, "scan"), (Imu, "imu")):
        user.subscribe(kind, topic, qos.SENSOR, partial(heard.__setitem__, topic))
    until(lambda: len(heard) == 3, process.executor.spin_once)
    assert heard["joint_states"].name == frames.WHEEL_JOINTS
    assert (heard["scan"].header.frame_id, heard["imu"].header.frame_id) == (
        frames.LIDAR,
        frames.IMU,
    )
    assert heard["scan"].angle_increment < 0 < heard["scan"].time_increment
    assert all(0 < user.now - convert.seconds(each.header.stamp) < 30 for each in heard.values())


def test_the_wheels_stop_when_the_executor_is_stuck(running):
    bench, process, user = running
    publish = user.publisher(WheelSpeeds, "wheel_speeds")
    user.every(0.05, lambda: publish(WheelSpeeds(left=3.0, right=3.0)))
    until(lambda: bench.commands and any(bench.commands[-1][1]), process.executor.spin_once)
    until(lambda: not any(bench.commands[-1][1]), time.sleep)
