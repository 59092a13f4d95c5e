"""The arm and the camera for Gazebo. Each moving joint follows the positions on a topic."""

import math
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from gofer_core import frames
from gofer_core.arm import STOWED
from gofer_core.models.fitted import FittedArm, frame_of
from gofer_core.models.model import LIGHTEST, MOVING, Joint, Link, Shape
from gofer_core.models.packages import find_mesh
from gofer_core.pose import Array
from gofer_core.rigid import rpy_of
from gofer_core.robot import Robot
from gofer_core.sight import Camera
from gofer_core.xml_tree import leaves, tag
from gofer_sim.arm import effort_of
from gofer_sim.gazebo.systems import system

COLOUR, INFO = "camera/color/image_raw", "camera/color/camera_info"
DEPTH, WRENCH = "camera/aligned_depth_to_color/image_raw", "arm/wrench"
USUAL_SPEED = 2.0  # where the description gives none
FEELING_RATE = 50  # Hz
HORIZON = 100.0  # metres, for colours


def goal_topic(joint: Joint) -> str:
    return "arm/goals/joint_" + re.sub("[^A-Za-z0-9]+", "_", joint.name).strip("_")


def parts(robot: Robot) -> Iterator[Element]:
    if robot.arm:
        arm = FittedArm(robot)
        stowed = dict(zip(arm.names, robot.arm.postures.get(STOWED, ()), strict=False))
        yield _link(arm, arm.model.link(arm.base))
        yield _fixed(frames.BODY, frame_of(arm.base), arm.floor_from_arm)
        for joint in arm.below_base():
            yield _link(arm, arm.model.link(joint.child))
            yield _joint(joint)
            if joint.child == robot.arm.force_sensor:
                yield _force_sensor(joint)
        for joint in arm.moving_joints():  # Gazebo's usual physics cannot couple them
            yield tag("gazebo", _servo(joint, arm.model.position_of(joint, stowed)))
    if camera := robot.camera:
        yield tag("link", name=frames.CAMERA)
        yield _fixed(camera.mount.frame, frames.CAMERA, camera.mount.carrier_from_link)
        # Not one `rgbd_camera`, whose colours are black under a software renderer.
        for kind, topic in (("camera", COLOUR), ("depth_camera", DEPTH)):
            yield tag("gazebo", _camera(camera, kind, topic), reference=frames.CAMERA)


def topics(robot: Robot) -> Iterator[tuple[str, str, str, str]]:
    """The name in ROS and in Gazebo, then the type in each."""
    if robot.arm:
        for topic in map(goal_topic, FittedArm(robot).moving_joints()):
            yield topic, f"/{topic}", "std_msgs/msg/Float64", "Double"
        if robot.arm.force_sensor:
            yield WRENCH, f"/{WRENCH}", "geometry_msgs/msg/WrenchStamped", "Wrench"
    if robot.camera:
        yield COLOUR, f"/{COLOUR}", "sensor_msgs/msg/Image", "Image"
        yield DEPTH, f"/{DEPTH}", "sensor_msgs/msg/Image", "Image"
        yield INFO, f"/{INFO}", "sensor_msgs/msg/CameraInfo", "CameraInfo"


def _link(arm: FittedArm, link: Link) -> Element:
    x, y, z = link.moments.tolist()
    moments = tag("inertia", ixx=x, iyy=y, izz=z, ixy=0, ixz=0, iyz=0)
    weight = (
        tag("origin", xyz=link.centre_of_mass.tolist()),
        tag("mass", value=max(link.mass, LIGHTEST)),
    )
    element = tag("link", tag("inertial", *weight, moments), name=frame_of(link.name))
    for shape in link.shapes:
        for role, paint in (("visual", [tag("material", name="dark")]), ("collision", [])):
            if (geometry := _geometry(arm, shape)) is not None:
                place = _origin(shape.link_from_shape)
                element.append(tag(role, place, tag("geometry", geometry), *paint))
    return element


def _geometry(arm: FittedArm, shape: Shape) -> Element | None:
    """None for a mesh that is missing."""
    if shape.kind == "mesh":
        path = find_mesh(shape.mesh, arm.model.source)
        return tag("mesh", filename=str(path.absolute()), scale=shape.size) if path else None
    if shape.kind in ("cylinder", "capsule"):
        return tag("cylinder", radius=shape.size[0], length=shape.size[1])
    return (
        tag("box", size=shape.size) if shape.kind == "box" else tag("sphere", radius=shape.size[0])
    )


def _joint(joint: Joint) -> Element:
    element = _fixed(frame_of(joint.parent), frame_of(joint.child), joint.origin)
    if joint.kind in MOVING:
        speed = joint.speed if 0 < joint.speed < math.inf else USUAL_SPEED
        span = {"lower": joint.low, "upper": joint.high} if np.isfinite(joint.low) else {}
        element.attrib |= {"name": joint.name, "type": joint.kind}
        element.append(tag("axis", xyz=joint.axis.tolist()))
        element.append(tag("limit", effort=effort_of(joint), velocity=speed, **span))
    return element


def _fixed(parent: str, child: str, parent_from_child: Array) -> Element:
    ends = tag("parent", link=parent), tag("child", link=child)
    return tag("joint", *ends, _origin(parent_from_child), name=f"{child}_joint", type="fixed")


def _origin(transform: Array) -> Element:
    return tag("origin", xyz=transform[:3, 3].tolist(), rpy=rpy_of(transform))


def _servo(joint: Joint, position: float) -> Element:
    return system(
        "JointPositionController",
        joint_name=joint.name,
        topic=goal_topic(joint),
        use_velocity_commands=True,
        initial_position=float(position),
    )


def _force_sensor(joint: Joint) -> Element:
    link = frame_of(joint.child)
    sense = tag("force_torque", *leaves(frame="child", measure_direction="child_to_parent"))
    common = leaves(topic=WRENCH, gz_frame_id=link, update_rate=FEELING_RATE, always_on=True)
    sensor = tag("sensor", *common, sense, name="wrist", type="force_torque")
    name = joint.name if joint.kind in MOVING else f"{link}_joint"
    return tag("gazebo", *leaves(preserveFixedJoint=True), sensor, reference=name)


def _camera(camera: Camera, kind: str, topic: str) -> Element:
    """Gazebo puts a `camera_info` beside its topic."""
    far = HORIZON if kind == "camera" else camera.range_max
    lens = tag(
        "camera",
        *leaves(horizontal_fov=camera.field_of_view, optical_frame_id=frames.OPTICAL),
        tag("image", *leaves(width=camera.width, height=camera.height)),
        tag("clip", *leaves(near=camera.range_min, far=far)),
    )
    common = leaves(
        topic=topic, gz_frame_id=frames.OPTICAL, update_rate=camera.rate, always_on=True
    )
    return tag("sensor", *common, lens, name=kind, type=kind)
