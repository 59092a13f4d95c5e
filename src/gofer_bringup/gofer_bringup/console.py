"""The web console beside a stack.

A launch file adds it as one more node, by `with_console`. A command keeps the listening socket
itself, in a `Console`: the address then outlasts a stack, the console's death never ends one, and
its process need not exist until somebody looks.
"""

import json
import socket
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from multiprocessing.connection import wait
from pathlib import Path

from gofer_bringup import progress, shipped
from gofer_bringup.children import QUIET, await_end, start_container
from gofer_bringup.stack import NodeSpec
from gofer_console.address import Address, links, token_for
from gofer_console.places import LONGEST_NAME, MOST_PLACES, places_beside
from gofer_core.yaml_file import read_yaml
from gofer_ros.node import Node

OFF = "off"
PAUSE = 1.0  # seconds before a console that has died is started again
GRACE = 5.0  # seconds for it to stop by itself

Fixed = Mapping[str, Sequence[float]]


def with_console(
    nodes: Sequence[NodeSpec], address: str = "", missions: Path | None = None
) -> list[NodeSpec]:
    """The stack and its console, which prints its address. `address` is as for `--console`."""
    if address == OFF:
        return list(nodes)
    Address.parse(address)
    return [*nodes, describe_console(nodes, missions=missions).given(address=address)]


def describe_console(
    nodes: Sequence[NodeSpec],
    output: Path | None = None,
    missions: Path | None = None,
    places: Fixed | None = None,
) -> NodeSpec:
    """The console for this stack. It shows `places` besides those that are named on the page."""
    of = {node.name: node.parameters for node in nodes}
    folder = (output or Path(of.get("missions", {}).get("output", "."))).absolute()
    known, resumed = of.get("map_server", {}).get("map"), of.get("mapper", {}).get("resume")
    offered = _missions_of(Path(of["simulator"]["world"])) if known and "simulator" in of else []
    fixed = [(name, at) for name, at in (places or {}).items() if len(name) <= LONGEST_NAME]
    parameters = {
        "robot": nodes[0].parameters["robot"],
        "simulated": bool(nodes[0].parameters.get("use_sim_time")),
        "mapping": "mapper" in of,
        "output": str(folder),
        "places": str(_places_file(Path(known) if known else folder / "map.yaml")),
        "earlier_places": str(places_beside(Path(resumed))) if resumed else "",
        "fixed_places": json.dumps(dict(fixed[: MOST_PLACES // 5])),  # an argument cannot be long
        "missions": [str(each.absolute()) for each in (*offered, missions) if each],
        "token_file": str(_state("console-token")),
    }
    return NodeSpec("console", "console", parameters, nodes[0].namespace)


def is_watched(node: Node) -> bool:
    """Whether a page is open on the robot of `node`: only then does the console hear the plan."""
    listeners = node.get_subscriptions_info_by_topic(node.resolve_topic_name("plan"))
    return any(each.node_name == "console" for each in listeners)


class Console(ExitStack):
    """Listens from its making, and says where."""

    def __init__(
        self, address: str, output: Path | None = None, missions: Path | None = None
    ) -> None:
        super().__init__()
        self._address, self._output, self._missions = address, output, missions
        self._listener: socket.socket | None = None
        self.links: list[str] = []
        if address != OFF:
            self._listener = self.enter_context(Address.parse(address).listen())
            token = token_for(self._listener.getsockname()[0], _state("console-token"))
            self.links = links(self._listener, token)
            for link in self.links:
                progress.say(f"Console: {link}", "bold cyan")

    def describe(self, nodes: Sequence[NodeSpec], places: Fixed | None = None) -> NodeSpec:
        return describe_console(nodes, self._output, self._missions, places)

    @contextmanager
    def serving(self, node: NodeSpec, at_once: bool = False) -> Iterator[None]:
        """Run `node` while the block lasts: from the first connection, unless `at_once`."""
        if self._listener is None:
            yield
            return
        node = node.given(address=self._address, listener=self._listener.fileno())
        end, ended = socket.socketpair()
        keeper = threading.Thread(target=_keep, args=(node, self._listener, ended, at_once))
        with ended:
            keeper.start()
            try:
                yield
            finally:
                end.close()
                keeper.join()


def _keep(node: NodeSpec, listener: socket.socket, ended: socket.socket, at_once: bool) -> None:
    """Start the console whenever a connection waits and none is running, until `ended` closes."""
    while at_once or ended not in wait([listener, ended]):
        at_once = False
        child = start_container([node], QUIET, [listener.fileno()])
        while child.poll() is None:
            if wait([ended], PAUSE):
                child.terminate()
                await_end(child, GRACE)
                return
        progress.say(f"the console ended with status {child.returncode}; a page starts it again")
        wait([ended], PAUSE)


def _state(name: str) -> Path:
    return shipped.pose_memory().with_name(name)


def _is_shipped(map_file: Path) -> bool:
    return (shipped.trees().parents[1] / "maps" / map_file.name).resolve() == map_file.resolve()


def _places_file(map_file: Path) -> Path:
    """Beside the map, unless that came with Gofer."""
    return places_beside(_state("places") / map_file.name if _is_shipped(map_file) else map_file)


def _missions_of(world: Path) -> list[Path]:
    """The shipped missions whose places are in this world."""
    files = sorted(shipped.trees().with_name("missions").glob("*.yaml"))
    return [
        file
        for file in files * _is_shipped(world)
        if (mission := read_yaml(file)).get("places")
        and mission.get("simulation", {}).get("world") == world.stem
    ]
