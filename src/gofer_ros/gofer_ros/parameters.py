"""Settings as ROS parameters: typed, described, and checked whenever one is set."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node

from gofer_core.errors import BadInput
from gofer_core.settings import Settings, checked

Model = TypeVar("Model", bound=Settings)


def declare(node: Node, defaults: Model, on_change: Callable[[Model], None] | None = None) -> Model:
    """Declare each setting, and return them as given at the start.

    Without `on_change` they are read-only. With it, a good new value is passed on and a bad one is
    refused. A nested setting's name has dots.
    """
    values = {}
    for name, default, description in _flatten(defaults):
        # Pydantic checks the type, and takes 1 for 1.0, which ROS would refuse.
        descriptor = ParameterDescriptor(
            description=description, read_only=on_change is None, dynamic_typing=True
        )
        values[name] = node.declare_parameter(name, default, descriptor).value

    def changed_by(parameters: list[Any]) -> dict[str, Any]:
        return values | {each.name: each.value for each in parameters if each.name in values}

    def make(flat: Mapping[str, Any]) -> Model:
        return checked(type(defaults), _nest(flat), node.get_name())

    def check(parameters: list[Any]) -> SetParametersResult:
        try:
            make(changed_by(parameters))
        except BadInput as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def apply(parameters: list[Any]) -> None:
        if on_change and changed_by(parameters) != values:
            values.update(changed_by(parameters))
            on_change(make(values))

    node.add_on_set_parameters_callback(check)
    node.add_post_set_parameters_callback(apply)
    return make(values)


def _flatten(settings: Settings, prefix: str = "") -> Iterator[tuple[str, Any, str]]:
    for name, field in type(settings).model_fields.items():
        value = getattr(settings, name)
        if isinstance(value, Settings):
            yield from _flatten(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value, field.description or ""


def _nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for name, value in flat.items():
        *groups, last = name.split(".")
        place = nested
        for group in groups:
            place = place.setdefault(group, {})
        place[last] = value
    return nested
