import pytest
from action_msgs.msg import GoalStatus
from nav2_msgs.action import Spin

from gofer_ros.action_client import Call
from gofer_ros.action_server import Server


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
