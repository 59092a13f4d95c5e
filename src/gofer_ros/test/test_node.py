import math
import os
from functools import partial

import pytest
from pydantic import Field
from rclpy.parameter import Parameter
from std_msgs.msg import Int32

from gofer_core.errors import BadInput
from gofer_core.settings import Settings
from gofer_ros import parameters, qos
from gofer_ros.domain import private_domain
from gofer_ros.node import Node
from gofer_ros.process import Process


class Weights(Settings):
    near: float = Field(1.0, gt=0, description="how much")


class Tuning(Settings):
    weights: Weights = Weights()


@pytest.mark.parametrize("bad", [math.inf, math.nan, -1.0, "much"])
def test_a_bad_value_is_refused_while_running_and_a_good_one_taken(pair, bad):
    node, changes = pair[0], []
    parameters.declare(node, Tuning(), changes.append)
    refused, taken = (
        node.set_parameters([Parameter("weights.near", value=v)])[0] for v in (bad, 3)
    )
    assert not refused.successful
    assert "weights.near" in refused.reason
    assert taken.successful
    assert changes == [Tuning(weights=Weights(near=3))]
    assert node.describe_parameter("weights.near").description == "how much"


def test_settling_waits_for_all_that_follows_and_survives_bad_input(pair):
    one, other, lockstep = pair
    publish, heard = one.publisher(Int32, "count"), []

    def count_down(message):
        heard.append(message.data)
        if not message.data:
            raise BadInput("nothing left")
        other.in_background(lambda: message.data - 1, lambda less: publish(Int32(data=less)))

    other.subscribe(Int32, "count", qos.RELIABLE, count_down)
    lockstep.start()
    publish(Int32(data=50))
    lockstep.settle()
    assert heard == list(range(50, -1, -1))


def test_simulations_get_different_domains_on_this_machine_only(monkeypatch):
    monkeypatch.setenv("ROS_STATIC_PEERS", "robot")
    with private_domain() as first, private_domain() as second:
        assert first != second == int(os.environ["ROS_DOMAIN_ID"])
        assert os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
        assert "ROS_STATIC_PEERS" not in os.environ
    assert os.environ["ROS_STATIC_PEERS"] == "robot"


@pytest.mark.parametrize("offer", [qos.SENSOR, qos.RELIABLE, qos.LATCHED])
def test_large_messages_are_heard_as_reliably_as_they_are_offered(offer):
    with private_domain(), Process() as process:
        node, heard = process.add(partial(Node, "eye")), []
        node.subscribe_to_large(Int32, "picture", heard.append)
        node.every(0.05, partial(node.publisher(Int32, "picture", offer), Int32(data=7)))
        process.spin_until(lambda: len(heard) > 5)
        (subscription,) = node.get_subscriptions_info_by_topic("/picture")
    assert subscription.qos_profile.reliability == offer.reliability
