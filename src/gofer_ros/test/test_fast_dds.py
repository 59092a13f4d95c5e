"""Fast DDS reads its profiles once, so a node here runs in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from gofer_ros import fast_dds

FOLDER = Path(fast_dds.__file__).parent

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

LISTENERS = """
import re
from pathlib import Path
from gofer_ros.domain import private_domain
from gofer_ros.node import Node
from gofer_ros.process import Process

with private_domain(), Process() as process:
    process.add(Node, name="listener")
    threads = " ".join(path.read_text() for path in Path("/proc/self/task").glob("*/comm"))
    print(*sorted(set(re.findall(r"dds[.](udp|shm)[.][0-9]", threads))))
"""


def output_of(script, **more):
    variables = {name: value for name, value in os.environ.items() if name != fast_dds.PROFILES}
    command = [sys.executable, "-c", script]
    return subprocess.check_output(command, env=variables | more, text=True, timeout=60).strip()


def test_a_subscription_hears_a_publisher_that_has_long_been_busy():
    assert output_of(LATE) == "-1"


def test_a_simulation_listens_on_no_shared_memory_unless_told_to():
    assert "shm" not in output_of(LISTENERS)
    assert "shm" in output_of(LISTENERS, **{fast_dds.PROFILES: str(FOLDER / "fast_dds.xml")})


@pytest.mark.parametrize("own", [None, "LARGE_DATA"])
def test_on_a_network_udp_is_used_unless_the_user_has_chosen(monkeypatch, own):
    variables = {fast_dds.TRANSPORTS: own} if own else {}
    monkeypatch.setattr(os, "environ", variables)
    fast_dds.set_defaults()
    assert variables[fast_dds.TRANSPORTS].partition("?")[0] == (own or "UDPv4")
    assert Path(variables[fast_dds.PROFILES]).name == "fast_dds.xml"


def test_the_two_files_differ_only_in_the_locators():
    usual, confined = (
        [(each.tag, each.attrib, (each.text or "").strip()) for each in ElementTree.parse(p).iter()]
        for p in (FOLDER / "fast_dds.xml", FOLDER / "fast_dds_localhost.xml")
    )
    extra = [each for each in confined if each not in usual]
    assert [each for each in confined if each not in extra] == usual
    assert [tag.partition("}")[2] for tag, *_ in extra] == [
        "defaultUnicastLocatorList",
        "locator",
        "udpv4",
    ]
