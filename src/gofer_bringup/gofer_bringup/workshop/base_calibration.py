"""`gofer calibrate base`: the wheels and the lidar's mount."""

from argparse import Namespace
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

from gofer_bringup import progress
from gofer_bringup.workshop import checks, owner
from gofer_bringup.workshop.findings import faults_among
from gofer_bringup.workshop.visit import IN_USE, Visit
from gofer_core.errors import BadInput
from gofer_core.robot import Robot
from gofer_core.yaml_edit import Value
from gofer_odometry.calibration import Calibration, calibrate
from gofer_odometry.trial import Refused

PLAN = "The robot will go 0.5 m and back four times, and spin in between, for about a minute."
DIGITS = 5  # a hundredth of a millimetre


@dataclass(frozen=True)
class Measured:
    text: str
    facts: dict[str, Any]
    changes: dict[str, Value]  # to the robot file


def measure(path: Path, robot: Robot, given: Namespace) -> Measured:
    if robot.motors.model and not robot.motors.encoders:
        raise BadInput(f"{path}: motors.encoders is false, and calibration needs encoders")
    if not robot.lidar.fitted:
        raise BadInput(f"{path}: calibration needs a lidar; measure the wheels with a tape instead")
    owner.require_consent(robot, PLAN, given.move)
    with Visit(path, robot, use_drive=True) as visit:
        if visit.is_guest:
            raise Refused(IN_USE)
        with progress.status("Listening to the robot"):
            if faults := faults_among(checks.examine(visit)):
                raise Refused("\n".join(["mend this first", *map(str, faults)]))
        with visit.trial() as trial, progress.status("Driving the pattern"):
            return present(calibrate(trial), trial.robot, visit.file_places("scan"))


def present(calibration: Calibration, robot: Robot, file_places_lidar: bool) -> Measured:
    """What a base's own driver or URDF holds cannot be mended in the robot file."""
    lines = [f"{'':16}{'was':>10}{'measured':>10}"]
    values: dict[str, Any] = {}
    changes: dict[str, Value] = {}
    for name, (value, deviation) in calibration.settings().items():
        was: Any = reduce(getattr, name.split("."), robot)
        values[name] = {"was": was, "value": value, "deviation": deviation}
        line = f"{name:16}{was:10.{DIGITS}f}{value:10.{DIGITS}f} ± {deviation:.{DIGITS}f}"
        if name.startswith("wheels") and robot.motors.model is None:
            line += f"  multiply it by {value / was:.4f} in the base's driver"
        elif name.startswith("lidar") and not file_places_lidar:
            line += "  set it in the robot's URDF"
        else:
            changes[name] = round(value, DIGITS)
        lines.append(line)
    used = calibration.moves - calibration.left_out
    lines.append(f"From {used} of {calibration.moves} moves; ± is one standard deviation.")
    facts = {"values": values, "moves": calibration.moves, "left_out": calibration.left_out}
    return Measured("\n".join(lines), facts, changes)
