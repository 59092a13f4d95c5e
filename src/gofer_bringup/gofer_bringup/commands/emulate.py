"""A simulated robot behind serial ports, to try `gofer up` on."""

import signal
import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress

import yaml

from gofer_bringup import arguments, shipped
from gofer_bringup.results import Result, prepare_folder
from gofer_core.errors import BadInput
from gofer_core.files import write_whole
from gofer_core.map_file import load_map
from gofer_core.pose import Pose
from gofer_core.robot import load_robot
from gofer_sim.bench import Bench
from gofer_sim.world import World


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--robot", default="arduino_ld19", help="a shipped robot's name, or a file, with devices"
    )
    parser.add_argument("--world", required=True, help="a shipped map's name, or a map file")
    arguments.add_start(parser, required=True)
    arguments.add_seed(parser)
    arguments.add_output(parser, "emulate")


def run(given: Namespace) -> Result:
    source, written = shipped.robot_file(given.robot), given.output / "robot.yaml"
    if source.resolve() == written.resolve():
        raise BadInput(f"{written}: is the robot file, and would be replaced; give another -o")
    robot, world = load_robot(source), World(load_map(shipped.map_file(given.world)))
    if robot.rangers or not robot.lidar.fitted:
        raise BadInput(f"{source}: no port has rangers or a camera; try it with `gofer go`")
    bench = Bench(robot, world, Pose.of(given.start), given.output, given.seed)
    if not bench.ports:
        raise BadInput(f"{source}: names no device to emulate; give motors a model and a port")
    prepare_folder(given.output)
    with bench, suppress(KeyboardInterrupt):
        settings = bench.robot.model_dump(mode="json", exclude_unset=True)
        write_whole(written, yaml.safe_dump(settings, sort_keys=False))
        print(f"Emulating {', '.join(bench.ports)} until Ctrl-C. Now run:", file=sys.stderr)
        print(f"  gofer up --robot {written}", file=sys.stderr)
        while True:
            signal.pause()
    chassis = bench.simulation.chassis
    x, y, yaw = chassis.world_from_base
    facts = {"pose": [x, y, yaw], "contacts": chassis.contacts, "sim_seconds": chassis.time}
    return Result(f"Ended at {x:.2f} {y:.2f} {yaw:.2f}, with {chassis.contacts} contacts", facts)
