"""Prints docs/reference.md, from the settings themselves: `python -m gofer_bringup.reference`."""

import argparse
import importlib
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from gofer_bringup import cli, shipped
from gofer_bringup.commands.run import Setting
from gofer_bringup.console import describe_console
from gofer_bringup.stack import Mode, NodeSpec, Real, Simulated, describe, node_class
from gofer_core.models.dh import DhTable
from gofer_core.pose import Pose
from gofer_core.robot import Robot
from gofer_executive.leaves.registry import known_nodes
from gofer_executive.missions.mission import Mission
from gofer_executive.tree.blackboard import Key
from gofer_executive.tree.ports import REQUIRED, Input, Port
from gofer_ros.domain import private_domain
from gofer_ros.process import Process

HEAD = """# Reference

Generated from the code; the tests fail when it is out of date. To renew it:

    ./gofer exec python -m gofer_bringup.reference > docs/reference.md

Units are metres, radians and seconds. [Commands](#commands), [the robot file](#the-robot-file),
[a mission](#a-mission), [its simulation](#a-missions-simulation), [a DH table](#a-dh-table),
[the nodes' parameters](#the-nodes-parameters), [tree nodes](#tree-nodes)."""
FILES: dict[str, type[BaseModel]] = {
    "The robot file": Robot,
    "A mission": Mission,
    "A mission's simulation": Setting,
    "A DH table": DhTable,
}
SHARED = ("robot", "use_sim_time", "named_parameters", "start_type_description_service", "handover")
MEMBERS: dict[object, str] = {dict: ".NAME", tuple: "[]"}
BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def reference() -> str:
    parts = [HEAD, "## Commands", "Each also takes `--json`.", *_commands()]
    seen: dict[type, str] = {}
    for title, model in FILES.items():
        parts += [
            f"## {title}",
            _table(("Setting", "Default", "Takes", "Means"), _fields(model, seen)),
        ]
    parts += ["## The nodes' parameters", "Each also takes `robot`, the robot file.", *_nodes()]
    parts += ["## Tree nodes", _table(("Node", "Ports, with defaults; → writes"), _tree_nodes())]
    return "\n\n".join(parts) + "\n"


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join("| " + " | ".join(c.replace("|", "\\|") for c in row) + " |" for row in lines)


def _value(value: Any) -> str:
    value = float(f"{value:.6g}") if isinstance(value, float) else value
    is_empty = value is None or value in ("", (), [], {})
    return "" if is_empty else f"`{json.dumps(value, default=str)}`".replace('"', "")


def _commands() -> Iterator[str]:
    for name, summary in cli.COMMANDS.items():
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"gofer_bringup.commands.{name}").add_arguments(parser)
        yield f"### `gofer {name}`\n\n{summary[0].upper()}{summary[1:]}."
        if rows := [_argument(each) for each in parser._actions]:
            yield _table(("Argument", "Means"), rows)


def _argument(action: argparse.Action) -> tuple[str, str]:
    value = action.metavar or "|".join(action.choices or ()) or action.dest.upper()
    values = [value] if isinstance(value, str) else list(value)
    words = [*action.option_strings[-1:], *values * (action.nargs != 0)]
    is_needed = action.required and action.option_strings
    means = re.sub(r"\d{4}-\d\d-\d\d_\d{6}", "DATE_TIME", (action.help or "") % vars(action))
    return f"`{' '.join(words)}`", "; ".join(filter(None, ["needed" if is_needed else "", means]))


def _fields(model: type[BaseModel], seen: dict[type, str], at: str = "") -> Iterator[list[str]]:
    for name, field in model.model_fields.items():
        place, inner = f"{at}{field.alias or name}", _models_in(field.annotation)
        default = "needed" if field.is_required() else "" if inner else _value(field.default)
        again = [f"as `{seen[each]}`" for each in inner if each in seen]
        devices = getattr(model, "built_in", ()) if name == "model" else ()
        takes = [*again, *map(_value, devices), *_takes(field)]
        yield [f"`{place}`", default, ", ".join(takes), field.description or ""]
        for each in (each for each in inner if each not in seen):
            seen[each] = place + MEMBERS.get(get_origin(field.annotation), "")
            yield from _fields(each, seen, f"{seen[each]}.")


def _models_in(kind: Any) -> list[type[BaseModel]]:
    if get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel):
        return [kind]
    return [model for each in get_args(kind) for model in _models_in(each)]


def _takes(field: FieldInfo) -> Iterator[str]:
    for kind in (field.annotation, *get_args(field.annotation)):
        if get_origin(kind) is Literal:
            yield from map(_value, get_args(kind))
    for rule in field.metadata:
        yield from (
            f"{sign} {getattr(rule, n):g}" for n, sign in BOUNDS.items() if hasattr(rule, n)
        )


def _nodes() -> Iterator[str]:
    """Each is made, and never started."""
    world, start = shipped.map_file("office"), Pose(3.0, 2.2)
    stacks = [
        describe(shipped.robot_file(robot), backend, Mode(known, start))
        for robot, backend in (
            ("arduino_so101", Real()),
            ("scout", Simulated(world, start)),
        )
        for known in (world, None)
    ]
    console = describe_console(stacks[0]).given(address="0")
    specs = {spec.executable: spec for stack in (*stacks, [console]) for spec in stack}
    with private_domain():
        for name, spec in sorted(specs.items()):
            if rows := _parameters(spec):
                yield f"### `{spec.name}`" + f", as `{name}`" * (name != spec.name)
                yield _table(("Parameter", "Default", "Means"), rows)


def _parameters(spec: NodeSpec) -> list[tuple[str, str, str]]:
    rows, plain = [], node_class(spec.executable)

    def declare(node: Any, name: str, default: Any = None, descriptor: Any = None) -> Any:
        if name not in SHARED:
            rows.append((f"`{name}`", re.sub("^`/.*", "", _value(default)), descriptor.description))
        return plain.declare_parameter(node, name, default, descriptor)

    with Process(["--ros-args", *spec.arguments(), "--disable-external-lib-logs"]) as process:
        process.add(type(plain.__name__, (plain,), {"declare_parameter": declare}))
    return rows


def _tree_nodes() -> Iterator[tuple[str, str]]:
    for name, kind in sorted(known_nodes().items()):
        if kind.__module__.startswith("gofer_"):
            yield f"`{name}`", ", ".join(map(_port, kind.ports.values()))


def _port(port: Port[Any]) -> str:
    if not isinstance(port, Input):
        return f"→ `{port.name}`"
    if isinstance(port.default, Key):
        return f"`{port.name}` (`{{{port.default.name}}}`)"
    default = "needed" if port.default is REQUIRED else _value(port.default)
    return f"`{port.name}`" + f" ({default})" * bool(default)


if __name__ == "__main__":
    print(reference(), end="")
