import math
from types import SimpleNamespace

import pytest

from gofer_bridges.arduino import FRAME, Arduino
from gofer_bridges.encoders import Encoders
from gofer_bridges.speed_loop import RunawayWatch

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
