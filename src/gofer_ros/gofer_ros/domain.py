"""A DDS domain of one's own on this machine, so that a simulation can never drive a real robot."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager

from gofer_core.errors import BadInput

DOMAINS = range(101, 40, -1)  # above 101, DDS ports lie among Linux's ephemeral ones

WAYS_OUT = ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS_LOCALHOST_ONLY")


@contextmanager
def private_domain() -> Iterator[int]:
    """Set the environment, for this process and its children, while the block lasts."""
    before = dict(os.environ)
    with socket.socket(socket.AF_UNIX) as claim:
        domain = _claim(claim, avoid=before.get("ROS_DOMAIN_ID"))
        for name in WAYS_OUT:
            os.environ.pop(name, None)
        os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
        try:
            yield domain
        finally:
            os.environ.clear()
            os.environ.update(before)


def _claim(claim: socket.socket, avoid: str | None) -> int:
    """An abstract socket's name is a lock that all users share and that no crash leaves behind."""
    for domain in DOMAINS:
        if str(domain) != avoid:
            try:
                claim.bind(f"\0gofer-domain-{domain}")
            except OSError:
                continue
            return domain
    raise BadInput(f"{len(DOMAINS)} simulations are running on this machine; stop some")
