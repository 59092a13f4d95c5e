"""The console's own process beside a simulated stack, used through its WebSocket."""

import asyncio
import json
import math
import os
import signal
import threading
import time
import urllib.request
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import aiohttp
import numpy as np
import pytest
from geometry_msgs.msg import PoseWithCovarianceStamped, Twist

from gofer_bringup import cli, shipped, trips
from gofer_bringup.console import Console, describe_console, is_watched, with_console
from gofer_bringup.stack import Mode, describe_part, watched_by_drive
from gofer_console.address import Address
from gofer_console.places import Places
from gofer_core.grid import distance_to
from gofer_core.map_file import load_map
from gofer_core.pose import STILL, Pose, wrap
from gofer_ros import convert, qos

PATIENCE = 120  # seconds; only a failure waits this long


class Page:
    """Keeps the newest of each part, on a thread of its own, as a browser would."""

    def __init__(self, link, session):
        self.link, self.session, self.state, self.notices = link, session, {}, []
        self.orders, self.held, self.is_open = [], None, True
        self._thread = threading.Thread(target=lambda: asyncio.run(self._converse()))
        self._thread.start()

    async def _converse(self):
        async with (
            aiohttp.ClientSession() as client,
            client.ws_connect(self.link + "socket", origin=self.link.rstrip("/")) as line,
        ):
            with suppress(ConnectionError):
                async for message in line:
                    if not self.is_open:
                        break
                    self.state = self.state | (frame := json.loads(message.data))
                    self.notices += [frame["notice"]["text"]] if "notice" in frame else []
                    due = self.orders.pop(0) if self.orders else None
                    for order in ({"do": "ack"}, self.held, due):
                        if order:
                            await line.send_json(order | {"seen": frame["clock"]})

    def close(self):
        self.is_open = False
        self._thread.join()

    def order(self, verb, **fields):
        self.orders.append({"do": verb, **fields})

    def until(self, condition):
        """The simulation goes on meanwhile, and leaves the console some of the processor."""
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, (
                self.notices,
                self.state.get("health"),
                [*self.state],
            )
            self.session.wait(lambda: False, 0.01)
            time.sleep(0.003)

    def insist(self, condition, verb, **fields):
        """Order again while the answer is that discovery or the machine was too slow."""

        def is_done():
            if self.notices and any(sign in self.notices[-1] for sign in ("starting", "late")):
                self.notices.clear()
                self.order(verb, **fields)
            return condition()

        self.notices.clear()
        self.order(verb, **fields)
        self.until(is_done)

    def was_told(self, words):
        return lambda: any(words in notice for notice in self.notices)

    def mission_is(self, state):
        return lambda: [each["state"] for each in self.state.get("missions", [])][-1:] == [state]

    @property
    def truth(self):
        return self.session.operator.truth.poses[-1]

    @property
    def is_driving(self):
        return [each["status"] for each in self.state.get("tree", [])][:1] == ["running"]


@pytest.fixture(autouse=True)
def state_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))


@pytest.fixture
def console(tmp_path):
    with Console("0", tmp_path / "out", tmp_path) as console:
        yield console


@contextmanager
def visiting(console, session):
    page = Page(console.links[0], session)
    try:
        page.until(lambda: page.state.get("robot") and "map" in page.state)
        yield page
    finally:
        page.close()


@pytest.fixture
def page(console, office):
    with trips.started(office(), True, console) as session, visiting(console, session) as page:
        yield page


def consoles():
    files = Path("/proc/self/task").glob("*/children")
    pids = [pid for file in files for pid in file.read_text().split()]
    return [int(pid) for pid in pids if "\0console\0" in Path(f"/proc/{pid}/cmdline").read_text()]


def test_it_starts_for_the_first_visitor_and_outlasts_its_death_and_the_stack(console, office):
    with trips.started(office(mapping=True), True, console) as session:
        session.wait(lambda: False, 2)
        assert not consoles()
        with visiting(console, session) as page:
            assert page.state["about"]["mapping"] and "Explore" in page.state["offered"]
            page.until(lambda: is_watched(session.operator))
            os.kill(*consoles(), signal.SIGKILL)
        assert session.go(Pose(3.5, 2.2, 0)).success
        with visiting(console, session):
            pass
    assert not consoles()
    with trips.started(office(), True, console) as session, visiting(console, session) as page:
        page.until(lambda: page.state.get("particles") and page.state.get("health"))
        assert {"patrol", "deliver"} < set(page.state["offered"])
        pose = Pose(*page.state["robot"]["pose"])
        assert pose.distance_to(page.truth) < 0.1
        world = load_map(shipped.map_file("office"))
        columns, rows = world.to_cells(pose.apply(page.state["robot"]["scan"])).astype(int).T
        assert np.median(distance_to(world.occupied())[rows, columns]) <= 1
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            console.links[0] + "map.png"
        ) as answer:
            assert answer.read().startswith(b"\x89PNG")


def test_a_named_place_serves_a_mission_and_is_saved_with_the_map(page, tmp_path):
    (tmp_path / "tea.yaml").write_text("steps: [go: Küche, wait: 1000000]", "utf-8")
    page.order("name", name="Küche", at=[3.8, 2.4, 1.0])
    page.insist(page.mission_is("running"), "start", name="tea")
    page.until(lambda: page.state["missions"][-1]["doing"].startswith("wait"))
    assert page.truth.distance_to(Pose(3.8, 2.4)) < 0.1 and abs(page.truth.yaw - 1.0) < 0.2
    page.until(lambda: "tea" in str(page.state.get("mission_tree")))

    page.insist(page.was_told("arrived"), "go", at=[3.0, 2.2])  # which interrupts the waiting
    assert page.truth.distance_to(Pose(3.0, 2.2)) < 0.1
    page.until(page.mission_is("paused"))
    page.insist(page.mission_is("running"), "resume", mission=1)
    page.insist(page.mission_is("cancelled"), "cancel", mission=1)
    page.insist(page.was_told("gave up"), "go", at=[-50, 0])

    page.insist(page.was_told("saved as"), "save", name="ground floor")
    saved = load_map(tmp_path / "out/ground floor.yaml")
    assert (saved.cells == load_map(shipped.map_file("office")).cells).all()
    for file in ("out/ground floor.places.yaml", "gofer/places/office.places.yaml"):
        assert Places(tmp_path / file).read() == {"Küche": (3.8, 2.4, 1.0)}
    page.insist(page.was_told("already"), "save", name="ground floor")
    page.insist(page.was_told("a map's name"), "save", name="../outside")


def test_the_pose_reaches_the_localizer_and_the_stop_holds_until_released(page):
    hints, operator = [], page.session.operator
    operator.subscribe(PoseWithCovarianceStamped, "initialpose", qos.RELIABLE, hints.append)
    page.held = {"do": "locate", "at": [3.1, 2.2, 0.1]}
    page.until(lambda: hints)
    page.held = None
    assert tuple(convert.pose_of(hints[0].pose.pose)) == pytest.approx((3.1, 2.2, 0.1))

    page.insist(lambda: page.is_driving and page.state.get("plan"), "go", at=[17.9, 2.4])
    page.insist(lambda: page.state.get("emergency") == "held", "stop")
    page.session.wait(lambda: False, 1)
    stood = page.truth
    page.insist(page.was_told("release the emergency stop"), "go", at=[3, 2])
    page.session.wait(lambda: False, 1)
    assert page.truth.distance_to(stood) < 0.001
    page.insist(lambda: not page.state["emergency"], "release")
    page.insist(lambda: page.truth.distance_to(stood) > 0.2, "go", at=[17.9, 2.4])


def test_taking_the_wheel_ends_the_errand_and_a_dropped_connection_stops_the_robot(page):
    commands, operator = [], page.session.operator
    operator.subscribe(Twist, "cmd_vel_teleop", qos.RELIABLE, commands.append)
    errand = operator.send(Pose(17.9, 2.4))
    page.until(lambda: page.is_driving)
    page.held = {"do": "steer", "forward": 0, "left": 1}
    page.until(lambda: errand.done)
    assert errand.reason == "cancelled"
    before = page.truth.yaw
    page.until(lambda: wrap(page.truth.yaw - before) > 1 and commands)
    page.close()
    page.until(lambda: convert.velocity_of(commands[-1]) == STILL)
    page.session.wait(lambda: False, 1.5)
    stood = page.truth
    page.session.wait(lambda: False, 3)
    assert tuple(page.truth) == pytest.approx(tuple(stood), abs=1e-3)


def test_a_run_waits_for_a_mission_that_the_page_has_paused_until_it_closes(page, tmp_path):
    (tmp_path / "m.yaml").write_text("steps: [wait: 1000000]")
    wait = page.session.wait

    def pause_and_leave(until, seconds=math.inf):
        if seconds == 1e9:  # the wait for the mission's end
            page.until(lambda: is_watched(page.session.operator))
            page.insist(page.mission_is("paused"), "pause", mission=1)
            assert not wait(until, 1)
            page.close()
            page.until(until)
        return wait(until, seconds)

    page.session.wait = pause_and_leave
    assert trips.carry_out(page.session, tmp_path / "m.yaml", 1e9) == (False, "paused: as asked")


def test_being_watched_changes_no_outcome(console, office):
    ends = []
    for watched in (False, True):
        with trips.started(office(), True, console) as session, ExitStack() as stack:
            if watched:
                stack.callback(Page(console.links[0], session).close)
                deadline = time.monotonic() + PATIENCE
                while not is_watched(session.operator):
                    assert time.monotonic() < deadline
                    time.sleep(0.05)
            assert session.go(Pose(3.0, 4.8, 0)).success
            ends.append(session.operator.truth.poses)
    assert ends[0] == ends[1]


def test_a_command_tells_the_address_and_minds_no_taken_port(capfd, tmp_path):
    go = f"go --world office --start 3 2.2 0 --goal 3.3 2.2 --headless --json -o {tmp_path}".split()
    with Address(port=0).listen() as taken:
        port = taken.getsockname()[1]
        assert cli.run([*go, "--console", str(port)]) == 0
    out, err = capfd.readouterr()
    assert json.loads(out)["success"]
    assert "Console: http://127.0.0.1:" in err and f":{port}/" not in err
    assert cli.run([*go, "--console", "http://robot"]) == 2
    assert "HOST:PORT" in capfd.readouterr().err


def test_a_launch_gets_it_as_a_process_that_the_drive_does_not_watch(office, tmp_path):
    *stack, node = with_console(office(), "9000")
    assert stack == office() == with_console(office(), "off")
    assert node.parameters["address"] == "9000" and "console" not in watched_by_drive(stack)
    assert node.process not in {each.process for each in stack}
    for mode, places in (
        (Mode(tmp_path / "home.yaml"), "home.places.yaml"),
        (Mode(save_in=tmp_path), "map.places.yaml"),
    ):
        nodes = describe_part("workstation", shipped.robot_file("default"), mode)
        assert describe_console(nodes).parameters["places"] == str(tmp_path / places)
