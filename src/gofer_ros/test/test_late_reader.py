"""Fast DDS reads its profiles once, so this runs in a process of its own."""

import os
import subprocess
import sys

LATE = """
import time
from std_msgs.msg import Int32
from gofer_ros import qos
from gofer_ros.domain import private_domain
from gofer_ros.node import Node
from gofer_ros.process import Process

with private_domain(), Process() as process:
    node, heard = process.add(Node, name="late"), []
    publish = node.publisher(Int32, "count")
    for count in range(6000):
        publish(Int32(data=count))
    node.subscribe(Int32, "count", qos.RELIABLE, heard.append)
    time.sleep(0.3)  # the fault shows only after the first heartbeat; passing needs no wait
    publish(Int32(data=-1))
    process.spin_until(lambda: heard)
    print(heard[0].data)
"""


def test_a_subscription_hears_a_publisher_that_has_long_been_busy():
    variables = {name: value for name, value in os.environ.items() if "PROFILES_FILE" not in name}
    command = [sys.executable, "-c", LATE]
    assert subprocess.check_output(command, env=variables, text=True, timeout=60) == "-1\n"
