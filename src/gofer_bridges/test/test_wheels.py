import math
from types import SimpleNamespace

import pytest

from gofer_bridges.arduino import FRAME, Arduino
from gofer_bridges.encoders import Encoders
from gofer_bridges.speed_loop import RunawayWatch, SpeedLoop

TOP = 2**31


@pytest.mark.parametrize(
    ("counts", "ticks"),
    [
        pytest.param([70_000, 70_010, 70_020], [0, 10, 20], id="first count not zero"),
        pytest.param([TOP - 5, 5 - TOP, 15 - TOP], [0, 10, 20], id="wrap"),
        pytest.param([5 - TOP, TOP - 5], [0, -10], id="wrap backwards"),
        pytest.param([50, 60, 0, 10], [0, 10, 10, 20], id="reset from nearby"),
        pytest.param([9000, 9010, 3, 13, 23], [0, 10, 10, 10, 20], id="reset while rolling"),
        pytest.param([9000, 9010, 920, 9030], [0, 10, 10, 30], id="lost digit"),
    ],
)
def test_wheel_angles_never_jump(counts, ticks):
    encoders, seen = Encoders(1000, fastest=30), []
    for frame, count in enumerate(counts):
        encoders.update(frame * FRAME, (count, count))
        seen.append(encoders.angles[0] / math.tau * 1000)
    assert seen == pytest.approx(ticks)


def test_speeds_below_a_tick_a_frame_are_not_lost():
    board, lines = Arduino(), []
    for _ in range(100):
        board.set_speeds(SimpleNamespace(write=lines.append), (0.3 / FRAME, -1.45 / FRAME))
    assert [sum(int(line.split()[side]) for line in lines) for side in (1, 2)] == [30, -145]


@pytest.mark.parametrize(
    ("share", "doubt"), [(1, ""), (0.5, ""), (-1, "against"), (2, "beyond"), (0, "not count")]
)
def test_an_encoder_that_would_mislead_a_loop_is_doubted(share, doubt):
    watch = RunawayWatch(full_speed=15, tick=0.003)
    for frame in range(30):
        watch.update(frame * FRAME, (5, 5), 5 * share)
    assert doubt in watch.doubt
    assert bool(watch.doubt) == bool(doubt)


def creep(goal, friction, with_encoder):
    """A motor with dry friction, for 10 s. Gives its mean speed, and any doubts of its encoder."""
    full, lag, ticks, steps = 15.0, 0.06, 2000, 30
    loop, watch = SpeedLoop(full), RunawayWatch(full, math.tau / ticks)
    encoders, angle, speed, doubts = Encoders(ticks, 2 * full), 0.0, 0.0, set()
    for frame in range(300):
        encoders.update(frame * FRAME, (math.floor(angle / math.tau * ticks),) * 2)
        speeds = encoders.speeds() if with_encoder else None
        measured = speeds and speeds[0]
        if measured is not None:
            watch.update(frame * FRAME, (goal, goal), measured)
            doubts.add(watch.doubt)
        power = loop.power(goal, measured, FRAME)
        for _ in range(steps):
            speed += (power * full - speed) * FRAME / steps / lag
            speed = math.copysign(max(0, abs(speed) - friction * full * FRAME / steps / lag), speed)
            angle += speed * FRAME / steps
    return angle / (300 * FRAME), doubts - {""}


@pytest.mark.parametrize("goal", [0.15, -0.4, 1.0, 3.0])
@pytest.mark.parametrize("friction", [0.0, 0.04, 0.15, 0.2])
def test_friction_neither_holds_a_slow_wheel_nor_casts_doubt_on_its_encoder(goal, friction):
    speed, doubts = creep(goal, friction, with_encoder=True)
    assert not doubts
    assert 0.5 < speed / goal < 1.1
    assert 0.05 < creep(goal, friction, with_encoder=False)[0] / goal < 1.1


def test_pulses_keep_the_mean_power_and_end_with_the_command():
    loop = SpeedLoop(full_speed=10)
    powers = [loop.power(0.7, None, FRAME) for _ in range(300)]
    assert sum(powers) / 300 == pytest.approx(0.07, abs=0.001)
    assert loop.power(0, None, FRAME) == 0
    assert loop.power(6, None, FRAME) == 0.6
