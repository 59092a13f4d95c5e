"""The planner's `get_rooms` service, and its topics `room` and `doors`."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING

from std_msgs.msg import String
from std_srvs.srv import Trigger

from gofer_core.errors import BadInput
from gofer_core.frame_tree import NoTransform
from gofer_core.grid import Grid
from gofer_core.map_file import load_map
from gofer_core.map_id import fingerprint
from gofer_core.pose import Pose
from gofer_core.scan import Sweep
from gofer_planning.topology.doors import Doors
from gofer_planning.topology.names import named_rooms, names_beside
from gofer_planning.topology.rooms import Door, FloorPlan
from gofer_planning.topology.whereabouts import Whereabouts
from gofer_ros import frames, qos

if TYPE_CHECKING:
    from gofer_planning.node import PlannerNode

PERIOD = 0.25  # seconds between two steps of the filters
MAPPING = "rooms are found in a saved map; save this one, and start again with it"


class RoomsServer:
    """It does no work until routes are learned, or someone asks or listens."""

    def __init__(self, node: PlannerNode, is_mapping: bool) -> None:
        self._node, self._is_mapping = node, is_mapping
        path = node.parameter("map", "", "the map's file, beside which its rooms are named")
        self._map_file = Path(path) if path else None
        self._is_wanted = node.robot.navigation.routes == "learned"
        self._grid: Grid | None = None
        self._asked: tuple[Grid, int] | None = None  # and when its names were written
        self._found: tuple[FloorPlan, Doors, Whereabouts] | None = None
        self._fault = ""
        self._seen: tuple[Sweep, Pose] | None = None
        self._odom_from_base: Pose | None = None
        self._told: dict[str, str] = {}
        self._publish = {
            topic: node.publisher(String, topic, qos.LATCHED) for topic in ("room", "doors")
        }
        node.serve(Trigger, "get_rooms", self._answer)
        node.every(PERIOD, self._step)

    def set_map(self, grid: Grid) -> None:
        if not self._is_mapping:
            self._grid, self._found = grid, None

    def observe(self, sweep: Sweep, map_from_base: Pose) -> None:
        self._seen = sweep, map_from_base

    def shut_doors(self) -> list[Door]:
        return self._found[1].shut() if self._found else []

    def forget_doors(self) -> None:
        if self._found:
            self._found[1].forget()

    def _answer(self, _: Trigger.Request) -> Trigger.Response:
        """A failure with no message means that it is worth asking again."""
        self._is_wanted = True
        self._find()
        if not self._found or self._fault:
            return Trigger.Response(message=MAPPING if self._is_mapping else self._fault)
        return Trigger.Response(success=True, message=json.dumps(self._found[0].facts()))

    def _find(self) -> None:
        """Anew if the map or its names have changed."""
        grid, names = self._grid, self._map_file and names_beside(self._map_file)
        if grid is None or (asked := (grid, _written_at(names))) == self._asked:
            return
        self._asked, self._found, self._fault = asked, None, ""

        def work() -> tuple[FloorPlan, str]:
            try:
                is_named = self._map_file and asked[1] and _is_file_of(self._map_file, grid)
                return named_rooms(grid, names if is_named else None), ""
            except BadInput as error:
                return named_rooms(grid, None), str(error)

        def done(found: tuple[FloorPlan, str]) -> None:
            if self._asked is asked and self._grid is grid:
                plan, self._fault = found
                passage = 2 * self._node.robot.body.footprint().inner_radius
                self._found = plan, Doors(plan.doors, passage), Whereabouts(plan)
                if self._fault:
                    self._node.complain("rooms go by their numbers", self._fault)

        self._node.in_background(work, done)

    def _step(self) -> None:
        node, seen, self._seen = self._node, self._seen, None
        self._is_wanted = self._is_wanted or any(map(node.is_watched, self._publish))
        if self._is_wanted:
            self._find()
        if not self._found:
            return
        plan, doors, whereabouts = self._found
        doors.age(node.steady)
        if seen:
            doors.observe(*seen)
        whereabouts.move(self._driven(), doors.open)
        if place := node.sure_pose():
            whereabouts.observe(place)
        chances = zip(plan.doors, doors.open.round(2).tolist(), strict=True)
        self._tell("doors", json.dumps({door.name: chance for door, chance in chances}))
        self._tell("room", whereabouts.room or "")

    def _driven(self) -> float:
        """Metres since the last step."""
        before = self._odom_from_base
        try:
            now = self._odom_from_base = self._node.pose(frames.ODOM)
        except NoTransform:
            return 0.0
        return metres if math.isfinite(metres := now.distance_to(before or now)) else 0.0

    def _tell(self, topic: str, text: str) -> None:
        if self._told.get(topic) != text:
            self._told[topic] = text
            self._publish[topic](String(data=text))


def _written_at(path: Path | None) -> int:
    """Zero if there is no such file."""
    try:
        return max(1, path.stat().st_mtime_ns) if path else 0
    except OSError:
        return 0


def _is_file_of(path: Path, grid: Grid) -> bool:
    """Another map may have been loaded since the start."""
    return fingerprint(load_map(path)) == fingerprint(grid)
