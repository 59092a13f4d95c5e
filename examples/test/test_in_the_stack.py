"""The leaf and the planner, in a whole simulated stack."""

import numpy as np
import pytest
from std_msgs.msg import Empty

from gofer_bringup import cli, shipped, trips
from gofer_bringup.session import simulate
from gofer_bringup.stack import Mode, Simulated, describe
from gofer_core.pose import Pose
from gofer_executive.leaves.registry import known_nodes
from gofer_ros import qos

TREE = '<root BTCPP_format="4"><BehaviorTree ID="T"><Honk times="3"/></BehaviorTree></root>'


def test_a_mission_honks(tmp_path, request):
    known_nodes.cache_clear()
    request.addfinalizer(known_nodes.cache_clear)
    (tmp_path / "honk.xml").write_text(TREE)
    (tmp_path / "honk.yaml").write_text("steps: [tree: honk.xml]")
    world, start, heard = shipped.map_file("office"), Pose(3.0, 2.2), []
    nodes = describe(shipped.robot_file("default"), Simulated(world, start), Mode(world, start))
    with simulate(nodes, lockstep=True) as session:
        user = session.operator
        user.subscribe(Empty, "horn", qos.RELIABLE, lambda _: heard.append(user.now))
        success, reason = trips.carry_out(session, tmp_path / "honk.yaml", 20)
    assert success, reason
    assert np.diff(heard) == pytest.approx([0.5, 0.5], abs=0.11)


def test_the_command_line_knows_the_planner(capsys):
    words = "plan office --from 3 2.2 --to 8.6 1.6 --planner along_walls"
    assert cli.run(words.split()) == 0
    assert " m, planned in " in capsys.readouterr().out
