"""A simulated robot behind serial ports, for the real bridges to talk to."""

from __future__ import annotations

import select
import threading
import time
from pathlib import Path

import numpy as np

from gofer_bridges.board import Pair
from gofer_core.devices import Device
from gofer_core.errors import BadInput
from gofer_core.pose import Pose
from gofer_core.robot import Robot
from gofer_sim.emulators.boards import ArduinoBoard, MotorBoard, RoboClawBoard
from gofer_sim.emulators.emulator import Emulator
from gofer_sim.emulators.imus import Bno055, WitMotion
from gofer_sim.emulators.lidars import lidar_emulator
from gofer_sim.emulators.servos import ServoBus
from gofer_sim.emulators.terminal import Terminal
from gofer_sim.flaws import Flaws
from gofer_sim.simulation import SUBSTEPS, TICK, Simulation
from gofer_sim.world import World

STEP = TICK / SUBSTEPS


class Bench:
    """Runs in real time within a `with` block. Its devices are `motors`, `lidar`, `imu`, `servos`.

    The given robot is the truth, down to how its wires run. `self.robot` is the same with its ports
    in `folder`; change a copy of it to try a wrong robot file.
    """

    def __init__(
        self,
        robot: Robot,
        world: World,
        start: Pose,
        folder: Path,
        seed: int = 0,
        flaws: Flaws | None = None,
    ) -> None:
        for device in (robot.motors, robot.lidar, robot.imu):
            if device and device.is_plugin:
                known = ", ".join(device.built_in)
                raise BadInput(f"there is no emulator of {device.model}; there are {known}")
        flaws = flaws or Flaws()
        self.simulation = Simulation(robot, world, start, seed, flaws)
        self.robot = robot
        self.board: MotorBoard | None = None
        self.epoch = 0.0  # the monotonic time at which the simulation's was zero
        self._folder, self._rng = folder.absolute(), np.random.default_rng(seed)
        self._terminals: dict[str, Terminal] = {}
        self._lock, self._ending = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="bench", daemon=True)
        chassis, rng = self.simulation.chassis, self._rng
        if robot.motors.model:
            board = RoboClawBoard if robot.motors.model == "roboclaw" else ArduinoBoard
            self.board = board(robot, chassis)
            self._add("motors", robot.motors, self.board)
        if robot.lidar.model:
            lidar = lidar_emulator(robot.lidar)(robot.lidar, chassis, world, flaws, rng)
            self._add("lidar", robot.lidar, lidar)
        if robot.imu and robot.imu.model:
            imu = Bno055 if robot.imu.model == "bno055" else WitMotion
            self._add("imu", robot.imu, imu(robot.imu, self.simulation, rng))
        if robot.arm and robot.arm.servos.model and (arm := self.simulation.arm):
            servos = self._plug_in("servos", robot.arm.servos, ServoBus(arm, chassis))
            moved = robot.arm.model_copy(update={"servos": servos})
            self.robot = self.robot.model_copy(update={"arm": moved})
        world.ranges(start.as_array()[None], 1.0)  # Loading its kernel would stall the first step.

    def __enter__(self) -> Bench:
        self._folder.mkdir(parents=True, exist_ok=True)
        for terminal in self._terminals.values():
            terminal.plug()
        self.epoch = time.monotonic()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ending.set()
        self._thread.join()
        for terminal in self._terminals.values():
            terminal.unplug()

    @property
    def ports(self) -> dict[str, Path]:
        return {name: terminal.link for name, terminal in self._terminals.items()}

    @property
    def commands(self) -> list[tuple[float, Pair]]:
        """When, in monotonic time, the board was told what left and right wheel speeds.

        A power is given as its share of the wheel's full speed.
        """
        with self._lock:
            return list(self.board.commands) if self.board else []

    def device(self, name: str) -> Emulator:
        return self._terminals[name].device

    def unplug(self, name: str) -> None:
        """The port vanishes. A motor board keeps its power, and drives on until its time-out."""
        with self._lock:
            self._terminals[name].unplug()

    def replug(self, name: str) -> None:
        """Undo `unplug` or `silence`."""
        with self._lock:
            self._terminals[name].plug()

    def silence(self, name: str) -> None:
        """The port stays, and the device still hears, but nothing comes from it."""
        self._terminals[name].silent = True

    def _add(self, name: str, device: Device, emulator: Emulator) -> None:
        self.robot = self.robot.model_copy(update={name: self._plug_in(name, device, emulator)})

    def _plug_in(self, name: str, device: Device, emulator: Emulator) -> Device:
        link = self._folder / name
        if link.exists() and not link.is_symlink():
            raise BadInput(f"{link}: is in the way of a port; move it, or choose another folder")
        self._terminals[name] = Terminal(link, device.baud_rate, emulator, self._rng)
        return device.model_copy(update={"port": str(link)})

    def _run(self) -> None:
        chassis, terminals = self.simulation.chassis, self._terminals.values()
        while not self._ending.is_set():
            with self._lock:
                while self.epoch + chassis.time + STEP <= time.monotonic():
                    chassis.step(STEP)
                    for terminal in terminals:
                        terminal.device.step()
                for terminal in terminals:
                    terminal.carry()
                poll = select.poll()
                for terminal in terminals:
                    if terminal.master is not None and terminal.is_open:
                        poll.register(terminal.master, select.POLLIN)
            poll.poll(1000 * max(0.0, self.epoch + chassis.time + STEP - time.monotonic()))
