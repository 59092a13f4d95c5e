"""`gofer up` on two machines, which are network namespaces joined by a veth pair and nothing else.

Deadlines are tested in the drive's own time. `pytest -s` shows them in real time, and GOFER_CUTS
sets the cuts: each is a kind and the least seconds that it lasts.
"""

import os
import re
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
import yaml

from gofer_bringup import shipped
from gofer_core.map_file import load_map
from gofer_core.pose import Pose
from gofer_core.robot import load_robot
from gofer_drive.tether import SHELF_LIFE
from gofer_ros import fast_dds
from gofer_ros.domain import WAYS_OUT
from gofer_ros.node import COMPLAINT_INTERVAL
from gofer_sim.bench import STEP, Bench
from gofer_sim.world import World

PATIENCE = 180  # seconds; only a failure waits this long
CUTS = os.environ.get("GOFER_CUTS", "down:2 stall:2").split()
PLACES = {"lobby": [3.0, 2.2], "hall": [6.5, 4.9]}
DOMAIN = "40"
CREEP = 0.01  # metres a second; slower is at rest

# How to cut each end of the link, and how to mend it. A stall keeps packets, to deliver them late.
SHAPE = "tc qdisc replace dev wire root tbf burst 1600 limit 50mb rate"
# A shaper lets one burst through, which these use up.
FILL = "bash -c 'for _ in 1 2; do printf %1000s >/dev/udp/$0/9; done' $peer"
KINDS = {
    "down": ("ip link set wire down", "ip link set wire up"),
    "loss": ("tc qdisc replace dev wire root pfifo limit 0", "tc qdisc del dev wire root"),
    "stall": (f"{SHAPE} 8bit && {FILL}", f"{SHAPE} 1gbit"),
}

STEER = """
import time, rclpy
from geometry_msgs.msg import Twist, Vector3
rclpy.init(signal_handler_options=rclpy.SignalHandlerOptions.NO)
node = rclpy.create_node("joystick")
publisher = node.create_publisher(Twist, "cmd_vel_teleop", 1)
while True:
    publisher.publish(Twist(linear=Vector3(x=0.35)))
    time.sleep(0.05)
"""


class Machine:
    """A shell with a network and a /dev/shm of its own. They vanish with its last process."""

    def __init__(self, stack, folder, name, beside=None):
        self.stack, self.folder, self.log = stack, folder, folder / f"{name}.log"
        self.output = stack.enter_context(self.log.open("a"))
        owner = [*beside.entry, "unshare"] if beside else ["unshare", "--map-root-user"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": self.output}
        shell = subprocess.Popen([*owner, "--net", "--mount", "sh"], text=True, bufsize=1, **pipes)
        self.shell = stack.enter_context(shell)
        self.entry = ["nsenter", f"-t{shell.pid}", "-U", "-n", "-m", "--preserve-credentials"]
        self.run("mount -t tmpfs none /dev/shm && ip link set lo up")

    def run(self, command):
        os.write(self.shell.stdin.fileno(), f"{command}; echo $?\n".encode())  # leaves no buffer
        if self.shell.stdout.readline() != "0\n":
            raise OSError(self.log.read_text().strip())

    def start(self, *words):
        unset = (*WAYS_OUT, fast_dds.PROFILES, fast_dds.TRANSPORTS)
        kept = {name: value for name, value in os.environ.items() if name not in unset}
        kept |= {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "ROS_DOMAIN_ID": DOMAIN}
        process = subprocess.Popen(
            [*self.entry, f"--wd={self.folder}", sys.executable, *map(str, words)],
            env=kept | {"XDG_STATE_HOME": str(self.folder)},
            stdout=self.output,
            stderr=self.output,
        )
        self.stack.callback(process.wait)
        self.stack.callback(process.terminate)
        return process

    def gofer(self, *words):
        return self.start("-m", "gofer_bringup", *words)


class Site:
    """An emulated robot in the office, and its workstation."""

    def __init__(self, stack, folder):
        self.folder = folder
        try:
            self.robot = Machine(stack, folder, "robot")
            self.desk = Machine(stack, folder, "desk", beside=self.robot)
            self.robot.run(f"ip link add wire type veth peer wire netns {self.desk.shell.pid}")
            for number, machine in enumerate((self.robot, self.desk), 1):
                machine.run(f"ip address add 192.0.2.{number}/24 dev wire && ip link set wire up")
                machine.run(f"peer=192.0.2.{3 - number} && {SHAPE} 1gbit")
            for machine in (self.robot, self.desk):  # DDS never uses a link that comes up after it
                machine.run("until ip link show wire | grep -q 'state UP'; do sleep 0.1; done")
        except OSError as error:
            pytest.skip(f"two network namespaces cannot be made and joined here: {error}")
        world = World(load_map(shipped.map_file("office")))
        robot = load_robot(shipped.robot_file("arduino_ld19"))
        self.bench = stack.enter_context(Bench(robot, world, Pose(*PLACES["lobby"]), folder))
        self.chassis = self.bench.simulation.chassis
        described = self.bench.robot.model_dump(mode="json", exclude_none=True)
        self.up = ["up", "--robot", self.write("robot.yaml", described), "--part"]

    def write(self, name, content):
        (self.folder / name).write_text(yaml.safe_dump(content))
        return name

    def logs(self):
        return self.robot.log.read_text() + self.desk.log.read_text()

    def wait(self, until, pause=0.1):
        """The time at which it came true. Looking often takes the CPU from the bench."""
        deadline = time.monotonic() + PATIENCE
        while not until():
            assert time.monotonic() < deadline, self.logs()
            time.sleep(pause)
        return time.monotonic()

    def set_link(self, command):
        for machine in (self.desk, self.robot):
            machine.run(command)

    def drive_says(self, words):
        states = re.findall(r"drive: (?:ready|stopped).*", self.robot.log.read_text())
        return bool(states) and states[-1].endswith(words)

    def last_moved(self):
        return max(when for when, speeds in self.bench.commands if any(speeds))

    def cut(self, kind, seconds):
        """Cut the link at speed, and see the robot stand. Gives when it was last told to move."""
        chassis = self.chassis
        self.wait(lambda: chassis.velocity.linear > 0.9 * self.bench.robot.limits.speed, STEP)
        place, cut_at = chassis.world_from_base, time.monotonic()
        self.set_link(KINDS[kind][0])
        stale_at = time.monotonic() + SHELF_LIFE
        braked_at = self.wait(lambda: max(map(abs, chassis.spins)) * chassis.radii[0] < CREEP, STEP)
        still_at = self.wait(lambda: abs(chassis.velocity.linear) < CREEP, STEP)
        self.wait(lambda: self.bench.commands[-1][0] > stale_at)
        self.wait(
            lambda: self.drive_says("the workstation") and not any(self.bench.commands[-1][1])
        )
        moved_at = self.last_moved()
        time.sleep(max(0, cut_at + seconds - time.monotonic()))
        assert self.last_moved() == moved_at, self.logs()
        zero_at = min(when for when, _ in self.bench.commands if when > moved_at)
        print(
            f"{kind} for {seconds:g} s: zero commanded after {zero_at - cut_at:.2f} s, "
            f"wheels still after {braked_at - cut_at:.2f} s, body after {still_at - cut_at:.2f} s "
            f"and {place.distance_to(chassis.world_from_base):.2f} m"
        )
        return moved_at


@pytest.fixture
def site(tmp_path):
    with ExitStack() as stack:
        yield Site(stack, tmp_path)


def test_a_cut_link_stops_the_robot_and_the_errand_goes_on_when_it_returns(site):
    site.robot.gofer(*site.up, "onboard")
    site.desk.gofer(*site.up, "workstation", "--map", "office", "--start", *PLACES["lobby"], 0)
    site.wait(lambda: site.drive_says("ready"))
    stops = [("hall", "lobby")[leg % 2] for leg in range(1 + len(CUTS) // 8)]
    steps = [{"go": stop} for stop in stops]
    mission = site.write("errand.yaml", {"version": 1, "places": PLACES, "steps": steps})
    errand = site.desk.gofer("mission", mission, "--wait")
    for cut in CUTS:
        kind, seconds = cut.split(":")
        site.cut(kind, float(seconds))
        mended_at = time.monotonic()
        site.set_link(KINDS[kind][1])
        moving_at = site.wait(lambda: any(site.bench.commands[-1][1]))
        print(f"  moving {moving_at - mended_at:.1f} s after the link's return")
    site.wait(lambda: errand.poll() is not None)
    assert errand.returncode == 0, site.logs()
    assert site.chassis.world_from_base.distance_to(Pose(*PLACES[stops[-1]])) < 0.1
    assert site.chassis.contacts == 0
    assert "Traceback" not in site.logs()


def test_commands_that_a_stalled_link_held_back_move_nothing(site):
    site.robot.gofer(*site.up, "onboard")
    joystick = site.desk.start("-c", STEER)
    moved_at = site.cut("stall", COMPLAINT_INTERVAL)  # after which the drive has its say again
    joystick.kill()
    joystick.wait()
    time.sleep(1)  # by which the last of its commands is old
    said = len(site.robot.log.read_text())
    site.set_link(KINDS["stall"][1])
    heard_at = site.wait(lambda: "cmd_vel_teleop: dropped" in site.robot.log.read_text()[said:])
    site.wait(lambda: site.bench.commands[-1][0] > heard_at + 1)
    assert site.last_moved() == moved_at
