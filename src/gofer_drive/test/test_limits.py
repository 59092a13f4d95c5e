import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofer_core.pose import STILL, Velocity
from gofer_core.robot import Limits
from gofer_drive.limits import approach, within_limits

LIMITS = Limits(speed=0.5, acceleration=1, turn_rate=1.5, turn_acceleration=3)
anything = st.floats(allow_nan=False, allow_infinity=False)
modest = st.builds(Velocity, st.floats(-5, 5), st.floats(-5, 5))


@given(st.builds(Velocity, anything, anything))
def test_no_command_exceeds_the_limits(command):
    limited = within_limits(command, LIMITS)
    assert abs(limited.linear) <= 0.5 + 1e-12
    assert abs(limited.angular) <= 1.5 + 1e-12


@given(modest)
def test_limits_keep_the_curvature(command):
    for limited in (within_limits(command, LIMITS), approach(STILL, command, LIMITS, 0.05)):
        assert limited.linear * command.angular == pytest.approx(limited.angular * command.linear)
        assert limited.linear * command.linear >= 0


@given(modest, modest)
def test_acceleration_is_bounded(present, goal):
    after = approach(present, goal, LIMITS, 0.1)
    assert abs(after.linear - present.linear) <= 0.1 + 1e-12
    assert abs(after.angular - present.angular) <= 0.3 + 1e-12
