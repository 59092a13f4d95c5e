from functools import partial

import pytest
from action_msgs.msg import GoalStatus
from nav2_msgs.action import Spin

from gofer_ros import action_server
from gofer_ros.action_client import Call
from gofer_ros.action_server import Server
from gofer_ros.domain import private_domain
from gofer_ros.node import Node
from gofer_ros.process import Process


@pytest.fixture
def action(pair):
    one, other, lockstep = pair
    goals, cancels = [], []
    Server(one, Spin, "spin", goals.append, lambda: cancels.append(True))
    client = other.action_client(Spin, "spin")
    lockstep.start()
    return lambda: Call(other, client, Spin.Goal()), goals, cancels, lockstep.settle


def test_a_new_goal_aborts_the_old(action):
    send, goals, _, settle = action
    first, second = send(), send()
    settle()
    assert (first.status, first.reason) == (GoalStatus.STATUS_ABORTED, "replaced by a newer goal")
    assert not second.done
    goals[1].succeed()
    goals[1].abort(1, "too late")
    settle()
    assert second.succeeded


def test_a_goal_can_be_cancelled_before_it_is_accepted(action):
    send, goals, cancels, settle = action
    call = send()
    call.cancel()
    settle()
    assert (call.status, goals[0].active, cancels) == (GoalStatus.STATUS_CANCELED, False, [True])


@pytest.mark.parametrize("turns", range(3))
def test_a_server_can_be_killed_as_its_results_expire(monkeypatch, turns):
    monkeypatch.setattr(action_server, "RESULT_TIMEOUT", 1)
    with private_domain(), Process() as process:
        one, other = (process.add(partial(Node, name)) for name in ("one", "other"))
        goals, taken = [], []
        server, client = Server(one, Spin, "spin", goals.append), other.action_client(Spin, "spin")
        take = server.take_data
        server.take_data = lambda: taken.append((one.is_destroyed, take())) or taken[-1][1]
        process.start()
        process.spin_until(client.server_is_ready)
        client.send_goal_async(Spin.Goal())
        process.spin_until(lambda: goals)
        goals[0].succeed()
        process.spin_until(lambda: taken[-1][1].get("expired"))
        for _ in range(turns):
            process.executor.spin_once(0.01)
        process.kill(one)
        for _ in range(10):
            process.executor.spin_once(0.01)
    assert not any(dead for dead, _ in taken)
