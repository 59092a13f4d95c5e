import math

import pytest

from gofer_core.pose import STILL, Velocity
from gofer_drive.drive import PERIOD, Drive


def test_one_command_and_then_silence_stops_after_half_a_second(default_robot):
    drive = Drive(default_robot)
    drive.command(10.0, Velocity(0.3, 0))
    speeds = [drive.output(10 + step * PERIOD).linear for step in range(12)]
    assert speeds == pytest.approx([0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.3, 0.3, 0.3, 0.3, 0, 0])


def test_a_command_that_is_not_finite_stops(default_robot):
    drive = Drive(default_robot)
    drive.command(0.0, Velocity(math.nan, 1))
    assert drive.output(0.0) == STILL
