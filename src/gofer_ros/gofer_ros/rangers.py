"""The topics of sonar and infrared sensors. Where each one is stands in the robot file."""

import math
from collections.abc import Callable
from functools import partial

from sensor_msgs.msg import Range

from gofer_core.errors import BadInput
from gofer_core.frames import ranger_frame
from gofer_core.rangers import Echo
from gofer_ros import convert, qos
from gofer_ros.node import Node


def topic(name: str) -> str:
    return f"range/{name}"


def subscribe(node: Node, hear: Callable[[Echo], None]) -> None:
    """To every ranger of the node's robot."""

    def receive(name: str, message: Range) -> None:
        node.check_stamp(time := convert.seconds(message.header.stamp))
        hear(Echo(name, node.robot.rangers[name], time, distance_of(message)))

    for name in node.robot.rangers:
        node.subscribe(Range, topic(name), qos.NEWEST, partial(receive, name))


def distance_of(message: Range) -> float:
    """Many drivers send their greatest range for nothing, and some send zero when they fail."""
    distance = float(message.range)
    if math.isnan(distance) or -math.inf < distance <= 0:
        raise BadInput(
            f"{distance:g} is no reading; for nothing in range its driver must send +inf"
        )
    return math.inf if distance >= message.max_range > 0 else distance


def range_message(echo: Echo) -> Range:
    ranger = echo.ranger
    return Range(
        header=convert.header(echo.time, ranger_frame(echo.name)),
        radiation_type=Range.ULTRASOUND if ranger.kind == "sonar" else Range.INFRARED,
        field_of_view=ranger.field_of_view,
        min_range=ranger.range_min,
        max_range=ranger.range_max,
        range=echo.distance,
    )
