"""Whatever its arguments and files, a command ends with words and a status, or gets to work."""

import importlib
import os
import signal
from argparse import ArgumentParser
from pathlib import Path
from unittest import mock

import pytest

from gofer_bringup import cli
from gofer_bringup.children import Children
from gofer_bringup.in_lockstep import InLockstep
from gofer_bringup.workshop.visit import Visit
from gofer_core.errors import BadInput
from gofer_executive.missions.client import MissionClient

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")  # such as an overflow

HALL, START = "--world hall.yaml", "--start 0.5 -1.5 0"
QUICKLY = "--headless --console off"

# Sound uses of each command, and how many cases of each kind fit into a quick test.
USES = {
    f"demo --robot default.yaml {QUICKLY}": 1,
    "up --robot arduino_so101.yaml --map hall.yaml --params-file params.yaml --console off": 4,
    "up --robot jackal.yaml --resume map.graph --console off": 2,
    f"go {HALL} {START} --goal 2 1 --robot default.yaml --keep-out hall.yaml {QUICKLY}": 2,
    f"go {HALL} {START} --goal 2 1 --robot scout.yaml {QUICKLY}": 1,
    f"fleet {HALL} --robots a={{x:1}};b={{x:-1}} --goals a={{y:2}} --headless": 1,
    f"run errand.yaml {QUICKLY}": 2,
    f"run chore.yaml --robot courier.yaml {QUICKLY}": 1,
    f"endure {HALL} --map hall.yaml --people 1": 1,
    "mission deliver.yaml": 4,
    f"map drive.clf --resume map.graph {START}": 2,
    "map mcap/mcap.mcap": 1,
    f"localize drive.clf --map hall.yaml {START}": 2,
    "localize drive.bag --map hall.yaml --by lines": 1,
    "landmarks mrclam --robot-id 1": 2,
    "rooms hall.yaml --names hall.rooms.yaml --robot jackal.yaml": 2,
    "plan hall.yaml --from 0 0 --to 2 1 --robot jackal.yaml": 8,
    "plan hall.yaml --from 0 0 --cover 0.8 --polygon -2 -2 2 -2 0 2": 4,
    "plan open.map --scenarios open.scen": 8,
    "ik reacher.urdf --tip tool --poses poses.csv": 8,
    "ik dh.yaml --tip tool --poses poses.csv --match position": 8,
    "doctor --robot arduino_so101.yaml": 4,
    "calibrate --robot default.yaml": 4,
    "calibrate camera --robot default --pictures board": 2,
    "decode witmotion imu.hex": 10,
    "decode arduino arduino.txt": 10,
    f"emulate --robot arduino_so101.yaml {HALL} {START}": 2,
    f"export --robot courier.yaml {HALL} {START}": 4,
    "optimize ring.toro -o solved.g2o": 10,
    "optimize ring.g2o --robust": 10,
    "bench grid --data mrclam": 4,
    "compile": 1,
    **{
        f"inspect {name}": 4
        for name in (
            "hall.yaml",
            "courier.yaml",
            "deliver.yaml",
            "drive.clf",
            "db3",
            "reacher.urdf",
        )
    },
    "inspect trees/pick.xml": 4,
}
WORDS = ("", " ", "x", "x" * 300, "é\udcff", "~nobody/x", "a/b", "hall.yaml/x", "$x^$", "a b", "1a")
FILES = (".", "board", "empty", "hall.yaml", "hall.png", "default.yaml", "drive.bag", "box.stl")
TICKS = 15  # of a simulation, in which every node has had its turn


class AtWork(BaseException):
    """The input was taken. From here on the command would need a robot, or a long time."""


@pytest.fixture
def command(fuzz, capfd, monkeypatch):
    """Runs one, as far as it gets without a robot. Its refusal is raised as BadInput."""
    ticks, advance = [], InLockstep.advance

    def at_work(*_, **__):
        raise AtWork

    def briefly(stack):
        ticks.append(advance(stack))
        if len(ticks) > TICKS:
            at_work()

    def command(words):
        ticks.clear()
        try:
            status = cli.run(words)
        except SystemExit as ending:
            status = ending.code
        except AtWork:
            return
        finally:
            out, err = capfd.readouterr()
        assert "Traceback" not in err
        assert "out of memory" not in err
        if status == cli.BAD_INPUT:
            raise BadInput(err.splitlines()[-1])
        assert status in (cli.DONE, cli.NOT_REACHED)
        assert out or err

    monkeypatch.setattr(InLockstep, "advance", briefly)
    monkeypatch.setattr(Children, "_start", at_work)
    monkeypatch.setattr(Visit, "__enter__", at_work)
    monkeypatch.setattr(MissionClient, "_until", at_work)
    monkeypatch.setattr(MissionClient, "_ask", at_work)
    monkeypatch.setattr(signal, "pause", at_work)
    Path("empty").touch()
    hang_up = signal.getsignal(signal.SIGHUP)
    with mock.patch.dict(os.environ):
        yield command
    signal.signal(signal.SIGHUP, hang_up)


def with_an_odd_argument(words, fuzz):
    """Any of the command's arguments, whether it was given or not, with any sort of value."""
    rng, parser = fuzz.rng, ArgumentParser(add_help=False)
    importlib.import_module(f"gofer_bringup.commands.{words[0]}").add_arguments(parser)
    actions = [each for each in parser._actions if each.dest != "console"]  # it names a host
    if not actions:
        return [*words, rng.choice(WORDS)]
    action = rng.choice(actions)
    is_number = getattr(action.type, "__name__", "") in ("number", "positive", "whole", "float")
    fitting = fuzz.numbers if is_number else [*(action.choices or ()), *WORDS, *FILES]
    if not action.option_strings:
        at = rng.choice([at for at, word in enumerate(words[:3]) if at and word[0] != "-"] or [0])
        return [*words[: at or 1], rng.choice([*WORDS, *FILES]), *words[at + 1 :]]
    count = {None: 1, "+": rng.choice([1, 2, 2, 3, 6])}.get(action.nargs, action.nargs)
    values = [rng.choice(fitting if rng.random() < 1.2 / count else "012") for _ in range(count)]
    return [*words, action.option_strings[0], *values]


@pytest.mark.parametrize("use", USES)
def test_odd_arguments_are_refused_or_taken(fuzz, command, use):
    for _ in range(USES[use] * fuzz.longer):
        words = with_an_odd_argument(use.split(), fuzz) + ["--json"] * fuzz.rng.randrange(2)
        fuzz.attempt([word[:20] for word in words], lambda words=words: command(words))
    fuzz.check()


@pytest.mark.parametrize("use", [use for use in USES if use.split()[0] not in ("bench", "compile")])
def test_spoiled_files_are_refused_or_taken(fuzz, command, use, request):
    if "chore" in use:
        request.getfixturevalue("physics")
    words = [*use.split(), "--json"]  # which also refuses a result that is not finite
    command(words)
    named = [Path(word) for word in words[1:] if Path(word).exists()]
    for _ in range(USES[use] * fuzz.longer):
        path = fuzz.rng.choice(named)
        path = fuzz.rng.choice(sorted(path.iterdir())) if path.is_dir() else path
        fuzz.spoil(path, lambda: command(words))
    fuzz.check()


def test_no_command_is_left_out():
    assert {use.split()[0] for use in USES} == set(cli.COMMANDS)
