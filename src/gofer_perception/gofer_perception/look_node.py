"""The action `look`, which also keeps the arm's scene up to date."""

from functools import partial

import numpy as np
from geometry_msgs.msg import PointStamped, PoseStamped
from sensor_msgs.msg import PointCloud2, RegionOfInterest

from gofer_core.errors import BadInput
from gofer_core.frame_tree import NoTransform
from gofer_core.models.fitted import frame_of
from gofer_core.pose import Array, Pose
from gofer_core.rigid import apply, from_planar, gap
from gofer_core.robot import Robot
from gofer_core.sight import Appearance
from gofer_core.thinning import thinned
from gofer_msgs.action import Look
from gofer_msgs.msg import Sweep, Thing
from gofer_msgs.srv import SetBox
from gofer_perception.feed_node import Shot
from gofer_perception.looking import Sighting, View, look
from gofer_perception.memory import Memory
from gofer_perception.network import Labeller
from gofer_perception.tabletop import Solid
from gofer_ros import arm_topics, convert, frames, pictures, qos, spatial
from gofer_ros.action_server import Goal, Server
from gofer_ros.node import Node
from gofer_ros.tf import Transforms

PATIENCE = 4.0  # seconds for the camera to be still, and for a picture to come
STILL, STEADY = 0.001, 0.15  # metres or radians that it may move, in these seconds
HELD = 0.1  # metres beyond the tool that count as the hand, for what it may hold
SPACING = 0.005  # metres between the points of a result
SKIRT = 0.03  # metres by which a table is taken to be longer, to each side

Place = tuple[Array, Pose, float]  # of the camera and the base in `odom`; and where the hand ends


class Looks:
    def __init__(self, node: Node, robot: Robot | None, transforms: Transforms) -> None:
        self._node, self._robot, self._transforms = node, robot, transforms
        network = robot and robot.camera and robot.camera.network
        self._labeller = Labeller(network) if network else None
        self._waiting: Goal | None = None
        self._began, self._still = 0.0, (0.0, np.eye(4))
        self._memory: Memory | None = None
        self._boxes = 0
        self._sweep: Sweep | None = None
        node.subscribe(Sweep, "sweep", qos.NEWEST, self._hear_sweep)
        self._set_box = node.service_client(SetBox, arm_topics.SET_BOX)
        self._publish_points = node.publisher(PointCloud2, arm_topics.POINTS)
        Server(node, Look, arm_topics.LOOK, self._begin)

    @property
    def needs_pictures(self) -> bool:
        return bool(self._waiting and self._waiting.active)

    def step(self, trouble: str) -> None:
        """`trouble` is why no picture would have come."""
        if self._waiting and abs(self._node.now - self._began) > PATIENCE:
            is_moving = self._still[0] > self._began + PATIENCE / 2
            why = "the camera does not keep still" if is_moving else trouble
            self._waiting.abort(Look.Result.NO_PICTURE, why)
            self._waiting = None

    def hear(self, shot: Shot) -> None:
        if not (goal := self._waiting):
            return
        source = shot.colour.header.frame_id
        try:
            self._node.check_stamp(shot.time)
            wanted, place = pictures.appearance_of(goal.request.wanted), self._place(shot)
            near = self._in_odom(goal.request.near)
        except BadInput as error:
            goal.abort(Look.Result.INVALID_GOAL, str(error))
            return
        if place is not None and max(gap(place[0], self._still[1])) > STILL:
            self._still = self._node.now, place[0]
        if shot.time >= self._still[0] + STEADY - 1e-6:
            self._waiting = None
            work = partial(self._look, shot, wanted, place, near, goal.request.afresh)
            frame = source if place is None else frames.ODOM
            self._node.in_background(work, partial(self._answer, goal, shot.time, frame))

    def _hear_sweep(self, sweep: Sweep) -> None:
        """A scene that the base has left is forgotten, since odometry drifts and people move."""
        self._sweep = sweep
        if self._memory and not self._memory.serves(Pose.of(sweep.odom_from_base)):
            self._memory = None
            self._tell_tables([])
            self._publish_points(spatial.cloud(np.empty((0, 3)), self._node.now, frames.ODOM))

    def _begin(self, goal: Goal) -> None:
        self._waiting, self._began = goal, self._node.now
        self._still = self._began, self._still[1]

    def _in_odom(self, point: PointStamped) -> Array | None:
        if not point.header.frame_id:
            return None
        odom_from_frame = spatial.lookup(self._transforms, frames.ODOM, point.header.frame_id)
        return apply(odom_from_frame, spatial.vector_of(point.point))

    def _place(self, shot: Shot) -> Place | None:
        source, robot, hand = shot.colour.header.frame_id, self._robot, 0.0
        try:
            camera = spatial.lookup(self._transforms, frames.ODOM, source) @ shot.optical_from_frame
            if robot and robot.arm and robot.camera and robot.camera.mount.link:
                hand = (
                    HELD + spatial.lookup(self._transforms, source, frame_of(robot.arm.tip))[2, 3]
                )
            return camera, self._transforms.pose(frames.ODOM, frames.BASE), hand
        except NoTransform:
            if robot:
                raise
            return None

    def _look(
        self, shot: Shot, wanted: Appearance, place: Place | None, near: Array | None, afresh: bool
    ) -> tuple[View, Array | None] | BadInput:
        try:
            frame = shot.frame()
            if place is None:
                return look(frame, wanted, labeller=self._labeller), None
            camera, base, hand = place
            view = look(frame, wanted, camera, hand, self._labeller)
        except BadInput as error:
            return error
        view = view if near is None else view.narrowed(near)
        if not (self._robot and self._robot.arm):
            return view, None
        memory = self._memory
        if afresh or not (memory and memory.serves(base)):
            self._memory = memory = Memory(base, self._robot.body.footprint())
        points = memory.add(view, frame.lens, camera, base, near)
        sweep = convert.sweep_of(self._sweep) if self._sweep else None
        hits = sweep.odom_from_base.apply(sweep.hits) if sweep else np.empty((0, 2))
        return view, np.vstack([points, memory.walls(hits)])

    def _answer(
        self, goal: Goal, time: float, frame: str, found: tuple[View, Array | None] | BadInput
    ) -> None:
        if isinstance(found, BadInput):
            goal.abort(Look.Result.INVALID_GOAL, str(found))
            return
        view, obstacles = found
        if self._memory and obstacles is not None:
            self._tell_tables(self._memory.tables)
            self._publish_points(spatial.cloud(obstacles, self._node.now, frame))
        goal.succeed(
            header=convert.header(time, frame),
            things=[_thing(each) for each in view.things],
            glimpses=[_thing(each) for each in view.glimpses],
            tables=[_with_solid(Thing(), each) for each in view.tables],
            points=spatial.cloud(thinned(view.points, SPACING), time, frame),
        )

    def _tell_tables(self, tables: list[Solid]) -> None:
        """As solid down to the floor."""
        for index in range(max(self._boxes, len(tables)) * self._set_box.service_is_ready()):
            request = SetBox.Request(name=f"table {index + 1}", pose=PoseStamped())
            for table in tables[index : index + 1]:
                request.pose = spatial.stamped(
                    from_planar(table.centre, table.top / 2), 0, frames.ODOM
                )
                request.size = spatial.as_vector([*table.sides + 2 * SKIRT, table.top])
            self._node.call(self._set_box, request, lambda _: None)
        self._boxes = len(tables)


def _thing(seen: Sighting) -> Thing:
    (x, y), (right, bottom) = np.maximum(seen.box, 0).astype(int).tolist()
    pixels = RegionOfInterest(x_offset=x, y_offset=y, width=right - x, height=bottom - y)
    thing = Thing(colour=seen.colour, label=seen.label, pixels=pixels, marked=bool(seen.mark))
    if seen.mark:
        thing.pose = thing.mark.pose = spatial.as_pose(seen.mark.pose)
        thing.mark.covariance = seen.mark.covariance.ravel()
    return _with_solid(thing, seen.solid) if seen.solid else thing


def _with_solid(thing: Thing, solid: Solid) -> Thing:
    thing.pose, thing.size = spatial.as_pose(solid.pose), spatial.as_vector(solid.size)
    thing.outline = solid.outline.ravel().tolist()
    return thing
