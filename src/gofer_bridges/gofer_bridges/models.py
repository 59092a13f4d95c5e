"""From a `model` in the robot file to what speaks its protocol: ours, or an installed package's."""

from collections.abc import Callable
from typing import Any

from gofer_bridges import inertial
from gofer_bridges.arduino import Arduino
from gofer_bridges.bno055 import BnoDriver
from gofer_bridges.board import Board
from gofer_bridges.link import Driver
from gofer_bridges.roboclaw import RoboClaw
from gofer_bridges.witmotion import WitDriver
from gofer_core.devices import Device, Motors
from gofer_core.errors import BadInput
from gofer_core.plugins import load_plugin
from gofer_core.robot import Imu


def board_of(motors: Motors) -> Board:
    board: Board
    if make := plugin_for(motors):
        board = make(motors)
    else:
        board = RoboClaw(motors.address) if motors.model == "roboclaw" else Arduino()
    return board


def imu_driver(imu: Imu, deliver: inertial.Deliver) -> Driver:
    driver: Driver
    if make := plugin_for(imu):
        driver = make(imu, deliver)
    else:
        driver = (BnoDriver if imu.model == "bno055" else WitDriver)(deliver)
    return driver


def plugin_for(device: Device) -> Callable[..., Any] | None:
    """None if its model is built in."""
    if not (device.model and device.is_plugin):
        return None
    try:
        make: Callable[..., Any] = load_plugin(device.group, device.model)
    except BadInput as error:
        raise BadInput(f"the model {device.model}: {error}") from None
    return make
