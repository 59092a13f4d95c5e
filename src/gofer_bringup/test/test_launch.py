import importlib.util
from itertools import takewhile
from pathlib import Path
from types import SimpleNamespace

import pytest
from ament_index_python import get_package_share_directory

from gofer_bringup.restarts import Restarts
from gofer_bringup.stack import NodeSpec
from gofer_core.errors import BadInput

pytest.importorskip("launch_ros", reason="ROS 2's launch is not installed; it has no wheel")
launch = importlib.import_module("launch")


def processes(name, **given):
    """The nodes of each process, as one text."""
    path = Path(get_package_share_directory("gofer_bringup"), "launch", name)
    spec = importlib.util.spec_from_file_location("described", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    context = launch.LaunchContext()
    context.launch_configurations.update(given)
    entities = module.generate_launch_description().entities
    for entity in entities:
        if isinstance(entity, launch.actions.DeclareLaunchArgument):
            entity.execute(context)
    actions = entities[-1].execute(context)
    commands = [
        " ".join(word[0].perform(context) for word in takewhile(is_node, each.cmd[1:]))
        for each in actions
        if isinstance(each, launch.actions.ExecuteProcess)
    ]
    return sorted(commands)


def is_node(word):
    return word[0].text != "--ros-args"


def test_the_simulation_runs_composed_or_a_process_for_each_node():
    autonomy = "map_server localizer planner executive controller missions"
    assert processes("sim.launch.py") == ["console", "drive", autonomy, "odometry", "simulator"]
    apart = processes("sim.launch.py", use_composition="False", slam="True")
    assert {"drive", "mapper", "planner", "executive"} <= set(apart)
    assert "localizer" not in " ".join(apart)


def test_with_respawn_only_a_hopeless_process_ends_the_launch():
    from gofer_bringup.launching import _end_if_hopeless

    assert processes("sim.launch.py", use_respawn="true") == processes("sim.launch.py")
    restarts = Restarts([NodeSpec("planner", "autonomy")])
    assert _end_if_hopeless(restarts, SimpleNamespace(returncode=-9), None) is None
    ending = _end_if_hopeless(restarts, SimpleNamespace(returncode=2), None)
    assert isinstance(ending, launch.actions.Shutdown)


def test_the_console_is_served_unless_it_is_off_or_the_workstation_serves_it():
    def has_console(**given):
        return "console" in processes("robot.launch.py", robot="arduino_ld19", **given)

    assert has_console()
    assert has_console(part="workstation")
    assert has_console(part="onboard", console="8801")
    assert not has_console(part="onboard")
    assert not has_console(console="off")


def test_each_part_has_its_own_nodes():
    def part(name, **given):
        given |= {"robot": "arduino_ld19", "use_composition": "false", "console": "off"}
        return processes("robot.launch.py", part=name, **given)

    assert part("onboard") == ["drive", "imu", "lidar", "motors", "odometry"]
    assert {"tether", "localizer"} <= set(part("workstation", map="office"))
    assert "mapper" in part("workstation", map="office", slam="true")


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ({"slam": "maybe"}, "true or false"),
        ({"use_sim_time": "false"}, "its own clock"),
        ({"x_pose": "nan"}, "x_pose: "),
        ({"seed": "-1"}, "seed: "),
        ({"world": "ofice"}, "no map 'ofice'"),
        ({"robot": "none"}, "no robot 'none'"),
        ({"params_file": "absent.yaml"}, "absent.yaml"),
        ({"console": "99999"}, "cannot listen on"),
        ({"missions": "absent"}, "missions: 'absent' is not a folder"),
        ({"use_rviz": "true", "rviz_config": "absent.rviz"}, "no file absent.rviz"),
    ],
)
def test_a_bad_argument_is_refused_before_anything_starts(given, complaint):
    with pytest.raises(BadInput, match=complaint):
        processes("sim.launch.py", **given)


def test_gazebos_window_is_refused_where_there_is_no_display(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(BadInput, match="headless:=true"):
        processes("gazebo.launch.py")
