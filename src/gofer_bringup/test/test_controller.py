from dataclasses import replace

import numpy as np
import pytest
from geometry_msgs.msg import Point
from nav2_msgs.action import BackUp, DriveOnHeading, FollowPath

from gofer_bringup import shipped
from gofer_bringup.benchmarks import control
from gofer_bringup.session import simulate
from gofer_control import rollouts
from gofer_control.dynamics import Dynamics
from gofer_control.mppi import Mppi
from gofer_core.grid import OCCUPIED
from gofer_core.map_file import load_map, save_map
from gofer_core.pose import Pose
from gofer_core.robot import load_robot
from gofer_ros import convert
from gofer_ros.action_client import Call


@pytest.mark.parametrize("name", ["default", "jackal", "turtlebot3_burger"])
def test_the_compiled_rollouts_cost_what_plain_numpy_says(name):
    robot, agreed = load_robot(shipped.robot_file(name)), []

    def both(plans, *world):
        expected = control.roll_out(plans.copy(), *world)
        costs = rollouts.roll_out(plans, *world)
        agreed.extend(np.isclose(costs, expected, atol=0.03))
        return costs

    course, scene = control.obstacle_course(robot)
    law = Mppi(robot.body.footprint(), Dynamics(robot.limits), roll_out=both)
    for _ in range(5):
        law.steer(course, Pose(), scene.commanded, scene)
    assert np.mean(agreed) > 0.99  # a graze may round either way


def test_a_goal_chooses_its_controller(office):
    with simulate(office(), lockstep=True) as session:
        operator = session.operator
        client = operator.action_client(FollowPath, "follow_path")
        assert session.wait(lambda: client.server_is_ready() and operator.time > 2, 10)
        path = convert.path_message(np.array([[3.0, 2.2, 0], [3.5, 2.2, 0]]), operator.time)
        unknown = Call(operator, client, FollowPath.Goal(path=path, controller_id="teb"))
        assert session.wait(lambda: unknown.done, 2)
        light = Call(operator, client, FollowPath.Goal(path=path, controller_id="pursuit"))
        assert session.wait(lambda: light.done, 10)
    assert unknown.result.error_code == FollowPath.Result.INVALID_CONTROLLER
    assert light.succeeded


def test_a_short_move_stops_before_a_keep_out_zone_and_may_leave_it_behind(office, tmp_path):
    grid = load_map(shipped.map_file("office"))
    cells = np.zeros_like(grid.cells)
    cells[:, : round(grid.to_cells([2.4, 0])[0])] = OCCUPIED  # stairs, 0.6 m behind the robot
    save_map(replace(grid, cells=cells), zone := tmp_path / "stairs.yaml")
    nodes = [
        node.given(keep_out=str(zone)) if node.name == "controller" else node for node in office()
    ]
    with simulate(nodes, lockstep=True) as session:
        operator = session.operator

        def move(kind, name):
            client = operator.action_client(kind, name)
            assert session.wait(lambda: client.server_is_ready() and operator.time > 2, 10)
            call = Call(operator, client, kind.Goal(target=Point(x=0.8), speed=0.15))
            assert session.wait(lambda: call.done, 20)
            return call

        back, forth = move(BackUp, "backup"), move(DriveOnHeading, "drive_on_heading")
    assert back.result.error_code == BackUp.Result.COLLISION_AHEAD
    assert 2.4 + 0.15 < operator.truth.positions()[:, 0].min() < 2.8
    assert forth.succeeded
