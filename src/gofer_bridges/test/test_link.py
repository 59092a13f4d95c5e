import os
import queue

import pytest

from gofer_bridges.link import Driver, Link
from gofer_core.robot import Lidar


class Faulty(Driver):
    """As a plug-in may be: it fails in its talk, and again when it is told to part."""

    def __init__(self, error):
        self._error = error

    def greet(self, port):
        pass

    def exchange(self, port):
        raise self._error

    def part(self, port):
        raise self._error


@pytest.mark.parametrize("error", [KeyError("speed"), ValueError("too fast")])
def test_a_driver_that_fails_even_in_parting_is_named_and_tried_again(error):
    master, slave = os.openpty()
    told = queue.SimpleQueue()
    device = Lidar(model="ld19", port=os.ttyname(slave))
    link = Link("lidar", device, Faulty(error), lambda *news: told.put(news))
    link.open()
    try:
        news = [told.get(timeout=20) for _ in range(2)]
    finally:
        link.close()
        os.close(master)
        os.close(slave)
    assert news == [(False, f"the bridge failed with {error!r}; please report this")] * 2
