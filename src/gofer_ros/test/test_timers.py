"""Periodic callbacks outside lockstep. A turn of the executor runs one callback."""

import time
from functools import partial

import pytest
from nav2_msgs.action import Spin
from rclpy.parameter import Parameter
from rclpy.time import Time

from gofer_core.errors import BadInput
from gofer_ros.action_client import Call
from gofer_ros.action_server import Server
from gofer_ros.domain import private_domain
from gofer_ros.node import Node
from gofer_ros.process import Process


@pytest.fixture
def process():
    with private_domain(), Process() as process:
        yield process


@pytest.fixture
def node(process):
    simulated = [Parameter("use_sim_time", value=True)]
    return process.add(partial(Node, "timed"), parameter_overrides=simulated)


def set_clock(node, seconds):
    node.get_clock().set_ros_time_override(Time(nanoseconds=round(seconds * 1000) * 1_000_000))


def run_through(process, node, times):
    for seconds in times:
        set_clock(node, seconds)
        for _ in range(8):
            process.spin_until(process.executor.create_task(lambda: None).done)


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ([0.05 * n for n in range(1, 9)], [0.1, 0.2, 0.3, 0.4]),
        ([0.03 * n for n in range(1, 14)], [0.12, 0.21, 0.3]),
        ([0.1, 0.1, 0.1], [0.1]),
        ([0.1, 500.0, 500.1, 500.2], [0.1, 500.0, 500.1, 500.2]),
        ([500.0, 0.1, 0.15, 0.2], [500.0, 0.1, 0.2]),
    ],
    ids=["even", "uneven", "paused", "set forward", "set back"],
)
def test_simulated_time_sets_the_pace(process, node, times, expected):
    calls = []
    node.every(0.1, lambda: calls.append(node.now))
    run_through(process, node, times)
    assert calls == pytest.approx(expected)


def test_timers_do_not_pile_up_while_a_newer_time_is_always_waiting(process, node):
    ticks = []

    def tick():
        ticks.append(True)
        set_clock(node, 0.05 * len(ticks))
        process.executor.create_task(tick)

    node.every(0.05, lambda: None)
    node.every(0.1, lambda: None)
    tick()
    for _ in range(1000):
        process.executor.spin_once(1.0)
    assert len(ticks) > 200


def test_in_real_time_work_that_outlasts_its_period_does_not_pile_up(process):
    node, calls = process.add(partial(Node, "real")), []
    node.every(0.001, lambda: calls.append(time.sleep(0.003)))
    node.every(0.002, lambda: None)
    while len(calls) < 100:
        process.executor.spin_once(1.0)
    done, before = process.executor.create_task(lambda: None).done, len(calls)
    process.spin_until(done)
    assert len(calls) - before <= 2


def test_an_error_in_a_callback_ends_the_spin(process, node):
    def fail():
        raise BadInput("no good")

    node.every(0.1, fail)
    with pytest.raises(BadInput, match="no good"):
        run_through(process, node, [0.1])


def test_a_result_expires_in_a_few_looks_though_the_clock_moves_in_steps(process, node):
    server = Server(node, Spin, "spin", lambda goal: goal.succeed())
    client = node.action_client(Spin, "spin")
    process.spin_until(client.server_is_ready)
    call = Call(node, client, Spin.Goal())
    process.spin_until(lambda: call.done)
    looks, take = [], server.take_data
    server.take_data = lambda: looks.append(node.now) or take()
    for second in range(1, 25):
        set_clock(node, second - 0.5)  # two times that come at once
        run_through(process, node, [second])
    assert not server._goal_handles
    assert 1 <= len(looks) <= 6
