"""The simulator as robots' hardware: it hears wheel speeds, and publishes sensors and time."""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from rclpy.clock import Clock, ClockType
from rosgraph_msgs.msg import Clock as ClockMessage
from sensor_msgs.msg import BatteryState, CameraInfo, Image, Imu, JointState, LaserScan, Range

from gofer_core.errors import BadInput
from gofer_core.map_file import load_map
from gofer_core.marker_file import load_markers, markers_beside
from gofer_core.pose import Pose
from gofer_core.settings import checked
from gofer_msgs.msg import Truth, WheelSpeeds
from gofer_ros import arm_topics, convert, frames, parameters, pictures, qos, rangers
from gofer_ros.node import Node
from gofer_ros.process import run
from gofer_sim.company import Company
from gofer_sim.flaws import Flaws
from gofer_sim.physics.simulation import PhysicalSimulation
from gofer_sim.physics.topics_node import PhysicalTopics
from gofer_sim.props import Props
from gofer_sim.simulation import TICK, Readings, Simulation
from gofer_sim.wall_camera import WallCamera
from gofer_sim.world import World

GRAVITY = 9.80665
CHARGE_PERIOD = 0.1  # seconds


class SimulatorNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("simulator", **options)
        grid = load_map(path := Path(self.parameter("world", "", "the map file of what is solid")))
        discs: list[float] = self.parameter("discs", [], "x, y and radius of each further obstacle")
        start = self.parameter("start", [0.0, 0.0, 0.0], "x, y and yaw of each robot in the world")
        names: list[str] = self.parameter("robots", [], "their namespaces, if there are several")
        seed = self.parameter("seed", 0, "of the robot's flaws and of all noise")
        people = self.parameter("people", 0, "how many walk about")
        flaws = parameters.declare(self, Flaws())
        props = _props(self.parameter("props", "", "docks, things and the like, as JSON"))
        world = World(grid, discs, props.segments(self.robot.vee()), props.glass)
        if names and len(start) != 3 * len(names):
            raise BadInput(f"simulator: start needs x, y and yaw for each of {', '.join(names)}")
        starts = {name: Pose.of(start[3 * n : 3 * n + 3]) for n, name in enumerate(names)}
        self._company = Company(
            self.robot, world, starts or {"": Pose.of(start)}, seed, flaws, people, props
        )
        self._publish_clock = self.publisher(ClockMessage, "/clock")
        self._rigs = [_Rig(self, *each) for each in self._company.simulations.items()]
        self.simulation = self._rigs[0].simulation
        self.meddle: Callable[[Readings], Readings] = lambda readings: readings  # to add faults
        self._time = 0.0  # as the robot's clock has it
        if (camera := self.robot.camera) and camera.markers:
            if props.needs_physics:
                raise BadInput("physics draws no wall markers; leave out the things")
            markers, rng = load_markers(markers_beside(path)), np.random.default_rng([seed, 4])
            for rig in self._rigs:
                rig.fit(WallCamera(camera, rig.simulation.world, markers, flaws, rng))

    def start(self) -> None:
        for rig in self._rigs:
            rig.tell_truth()
        if not self.in_lockstep:
            self.create_timer(TICK, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def sense(self) -> None:
        """Advance by one tick, and publish what the sensors read."""
        for rig, readings in zip(self._rigs, self._company.tick(), strict=True):
            rig.tell(told := self.meddle(readings))
            self._time = told.time

    def announce_time(self) -> None:
        self._publish_clock(ClockMessage(clock=convert.stamp(self._time)))

    def _tick(self) -> None:
        self.sense()
        self.announce_time()


class _Rig:
    """The topics of one robot."""

    def __init__(self, node: Node, namespace: str, simulation: Simulation) -> None:
        self.robot, self.simulation = node.robot, simulation
        self._node, self._own = node, (own := f"{namespace}/" if namespace else "")
        self._camera: WallCamera | None = None
        self._shot_at = self._charge_told_at = 0.0
        self._physical = None
        if isinstance(simulation, PhysicalSimulation):
            self._physical = PhysicalTopics(node, own, simulation)
        if simulation.power:
            self._publish_battery = node.publisher(BatteryState, f"{own}battery_state")
        self._publish_joints = node.publisher(JointState, f"{own}joint_states")
        self._publish_imu = node.publisher(Imu, f"{own}imu")
        self._publish_scan = node.publisher(LaserScan, f"{own}scan")
        self._publish_range = {
            name: node.publisher(Range, own + rangers.topic(name)) for name in self.robot.rangers
        }
        self._publish_truth = node.publisher(Truth, f"{own}sim/truth")
        node.subscribe(WheelSpeeds, f"{own}wheel_speeds", qos.RELIABLE, self._hear_speeds)
        node.subscribe(PoseStamped, f"{own}sim/kidnap", qos.RELIABLE, self._hear_kidnap)
        if simulation.arm:
            node.subscribe(JointState, own + arm_topics.COMMANDS, qos.SENSOR, self._hear_arm)

    def fit(self, camera: WallCamera) -> None:
        self._camera = camera
        self._publish_info = self._node.publisher(CameraInfo, self._own + pictures.INFO)
        self._publish_picture = self._node.publisher(Image, self._own + pictures.COLOUR, qos.LARGE)

    def tell(self, readings: Readings) -> None:
        if self.robot.imu and "imu" not in readings.mute:
            self._publish_imu(self._imu(readings, self.robot.imu.mount.upside_down))
        if "motors" not in readings.mute:
            self._publish_joints(self._joints(readings))
        if arm := self.simulation.arm:
            state = JointState(header=convert.header(readings.time, ""), name=list(arm.actuators))
            state.position, state.effort = arm.readings()
            self._publish_joints(state)
        if self._physical:
            self._physical.tell(readings.time)
        for scan in readings.scans:
            if scan.time >= 0:
                period = 1 / self.robot.lidar.rate
                self._publish_scan(convert.scan_message(scan, frames.LIDAR, period))
        for echo in readings.echoes:
            self._publish_range[echo.name](rangers.range_message(echo))
        if (
            self._camera
            and abs(readings.time - self._shot_at) >= 1 / self._camera.camera.rate - 1e-6
        ):
            self._shoot(self._camera, readings.time)
        if abs(readings.time - self._charge_told_at) >= CHARGE_PERIOD - 1e-6:
            self._tell_charge(readings.time)
        self.tell_truth()

    def _shoot(self, camera: WallCamera, time: float) -> None:
        self._shot_at, picture = time, camera.shoot(self.simulation.chassis.world_from_base)
        self._publish_info(pictures.info_message(camera.camera, time))
        self._publish_picture(pictures.image_message(picture, time, frames.OPTICAL))

    def _hear_speeds(self, message: WheelSpeeds) -> None:
        if not math.isfinite(message.left + message.right):
            raise BadInput("wheel speeds must be finite")
        self.simulation.chassis.command(message.left, message.right)

    def _hear_arm(self, message: JointState) -> None:
        if arm := self.simulation.arm:
            positions = arm_topics.positions_of(message, arm.fitted.names)
            arm.command(positions, arm_topics.efforts_of(message))

    def _hear_kidnap(self, message: PoseStamped) -> None:
        self.simulation.chassis.carry_to(convert.pose_of(message.pose))

    def _joints(self, readings: Readings) -> JointState:
        step = math.tau / self.robot.wheels.ticks_per_turn
        return JointState(
            header=convert.header(readings.time, ""),
            name=frames.WHEEL_JOINTS,
            position=[count * step for count in readings.counts],
        )

    def _imu(self, readings: Readings, upside_down: bool) -> Imu:
        up = -1.0 if upside_down else 1.0
        message = Imu(header=convert.header(readings.time, frames.IMU))
        message.orientation_covariance[0] = -1.0  # "no orientation"
        message.angular_velocity.z = up * readings.turn_rate
        message.linear_acceleration.z = up * GRAVITY
        return message

    def _tell_charge(self, time: float) -> None:
        self._charge_told_at, power = time, self.simulation.power
        if power is None:
            return
        state = BatteryState(header=convert.header(time, ""), percentage=power.charge, present=True)
        for unmeasured in ("voltage", "temperature", "current", "charge", "capacity"):
            setattr(state, unmeasured, math.nan)
        state.power_supply_status = (
            BatteryState.POWER_SUPPLY_STATUS_CHARGING
            if power.charging
            else BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
        )
        self._publish_battery(state)

    def tell_truth(self) -> None:
        chassis = self.simulation.chassis
        truth = Truth(header=convert.header(chassis.time, "world"), contacts=chassis.contacts)
        truth.world_from_base = chassis.world_from_base.as_array()
        self._publish_truth(truth)


def _props(text: str) -> Props:
    try:
        return checked(Props, json.loads(text or "{}"), "props")
    except json.JSONDecodeError as error:
        raise BadInput(f"the parameter props is not JSON: {error}") from None


def main() -> None:
    run(SimulatorNode)
