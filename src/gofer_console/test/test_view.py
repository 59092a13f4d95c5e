"""Where the view puts the robot, whatever the order in which it hears things."""

import json
from functools import partial

import numpy as np
import pytest

from gofer_console.board import Board
from gofer_console.view_node import View
from gofer_core.pose import Pose
from gofer_msgs.msg import Sweep
from gofer_ros import convert
from gofer_ros.domain import private_domain
from gofer_ros.node import Node
from gofer_ros.process import Process


@pytest.mark.parametrize("lag", [-3, 0, 1, 20])
def test_the_robot_is_placed_though_its_sweeps_come_so_much_after_their_estimates(lag, room):
    with private_domain(), Process() as process:
        view = View(node := process.add(partial(Node, "console")), board := Board())
        view.open()
        hear = {each.topic_name: each.callback for each in node.subscriptions}
        hear["/map"](convert.grid_message(room, 0.0))
        for time in range(100, 130):
            hear["/amcl_pose"](convert.estimate_message(Pose(1.0, 2.0), np.eye(3), time))
            hear["/sweep"](Sweep(header=convert.header(time - lag, "")))
            view.post()
    assert json.loads(board.news({})["robot"])["pose"] == [1, 2, 0]
