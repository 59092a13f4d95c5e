import signal
from functools import partial

import pytest
from nav2_msgs.action import Spin

from gofer_core.errors import BadInput
from gofer_ros.action_server import Server
from gofer_ros.domain import private_domain
from gofer_ros.node import Node
from gofer_ros.process import Process


def fail(*_):
    raise BadInput("no good")


def in_an_action(process, node):
    Server(node, Spin, "spin", fail)
    client = node.action_client(Spin, "spin")
    process.spin_until(client.server_is_ready)
    client.send_goal_async(Spin.Goal())


PLACES = {
    "soon": lambda _, node: node.soon(fail),
    "in the background": lambda _, node: node.in_background(fail, print),
    "after the background": lambda _, node: node.in_background(list, fail),
    "in a timer": lambda _, node: node.every(0.01, fail),
    "in an action": in_an_action,
}


@pytest.mark.parametrize("place", PLACES)
def test_an_error_of_a_lone_node_is_raised_and_the_node_is_stopped(place):
    stops = []
    with pytest.raises(BadInput, match="no good"), private_domain(), Process() as process:
        node = process.add(partial(Node, "lone"))
        node.stop = lambda: stops.append(True)
        process.start()
        PLACES[place](process, node)
        process.spin_until(lambda: False)
    assert stops == [True]


def test_a_process_shows_only_its_own_nodes():
    with private_domain(), Process() as process:
        assert process.add(partial(Node, "lone")).get_node_names() == ["lone"]


@pytest.mark.parametrize(("presses", "finishes"), [(1, True), (2, False)])
def test_ctrl_c_lets_a_callback_finish_unless_it_is_pressed_again(presses, finishes, capfd):
    finished, before = [], signal.signal(signal.SIGINT, signal.default_int_handler)

    def work():
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)
        finished.append(True)

    with pytest.raises(KeyboardInterrupt), private_domain(), Process() as process:
        process.add(partial(Node, "lone")).every(0.01, work)
        process.spin_until(lambda: False)
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert bool(finished) == finishes
    assert not (finishes and "FATAL" in capfd.readouterr().err)
