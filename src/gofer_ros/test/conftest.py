from functools import partial

import pytest

from gofer_ros.domain import private_domain
from gofer_ros.ledger import Ledger
from gofer_ros.lockstep import Lockstep
from gofer_ros.node import Node
from gofer_ros.process import Process


@pytest.fixture
def pair():
    """Two bare nodes, and the lockstep that knows when they have heard each other."""
    with private_domain(), Process() as process:
        ledger = Ledger()
        nodes = [process.add(partial(Node, name), lockstep=ledger) for name in ("one", "other")]
        yield *nodes, Lockstep(process, ledger)
