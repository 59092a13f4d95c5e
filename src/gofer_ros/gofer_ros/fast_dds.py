"""Fast DDS's settings, unless the user has given others.

They keep out shared memory: a process that is killed leaves it in a state that can hold up the
others for a second, or cut their links for good.
"""

import os
from pathlib import Path

PROFILES, TRANSPORTS = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_BUILTIN_TRANSPORTS"

# Fast DDS otherwise waits for room in its socket, which a stalled link never makes. The kernel may
# give a smaller socket than is asked for.
UDP_ONLY = "UDPv4?non_blocking=true&sockets_size=4MB"


def set_defaults() -> None:
    """Fast DDS reads its profiles once, as a process makes its first node."""
    is_confined = os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST"
    name = "fast_dds_localhost.xml" if is_confined else "fast_dds.xml"
    os.environ.setdefault(PROFILES, str(Path(__file__).with_name(name)))
    os.environ.setdefault(TRANSPORTS, UDP_ONLY)
