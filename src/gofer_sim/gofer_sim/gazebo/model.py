"""The robot for Gazebo: its URDF with sensors and a drive, and the bridge to their topics."""

import math
from xml.etree.ElementTree import Element

from gofer_core import frames
from gofer_core.description import CASTERS, WHEELS, beam_height, urdf
from gofer_core.robot import Robot
from gofer_core.xml_tree import leaves, tag
from gofer_sim.flaws import Flaws
from gofer_sim.gazebo import limbs
from gofer_sim.gazebo.systems import system

IMU_RATE = 50  # Hz
TRUTH_RATE = 20  # Hz
HEADROOM = 3.0  # how much harder than the robot file's limits the motors can brake


def model(robot: Robot, name: str) -> Element:
    root = urdf(robot, name)
    for links, friction in ((WHEELS, 1.0), (CASTERS, 0.0)):
        grip = leaves(mu1=friction, mu2=friction)
        root.extend(tag("gazebo", *grip, reference=link) for link in links)
    root.append(tag("gazebo", _lidar(robot), reference=frames.LIDAR))
    if robot.imu:
        root.append(tag("gazebo", _imu(), reference=frames.IMU))
    root.extend([*limbs.parts(robot)])  # `extend` would hide an error that a generator raises
    truth = system(
        "PosePublisher",
        publish_link_pose=False,
        publish_model_pose=True,
        publish_nested_model_pose=True,  # without it, older releases leave out the model's too
        update_frequency=TRUTH_RATE,
    )
    encoders = system("JointStatePublisher", topic="joint_states")
    root.append(tag("gazebo", _drive(robot), encoders, truth))
    return root


def bridge(robot: Robot, name: str) -> list[dict[str, str]]:
    """Gazebo's own odometry is left out: Gofer makes it of the encoders and the gyro."""
    command = "geometry_msgs/msg/Twist" + "Stamped" * robot.motors.stamped
    topics = [
        ("/clock", "/clock", "rosgraph_msgs/msg/Clock", "Clock"),
        ("joint_states", "/joint_states", "sensor_msgs/msg/JointState", "Model"),
        ("scan", "/scan", "sensor_msgs/msg/LaserScan", "LaserScan"),
        *[("imu", "/imu", "sensor_msgs/msg/Imu", "IMU")] * bool(robot.imu),
        ("sim/true_pose", f"/model/{name}/pose", "geometry_msgs/msg/PoseStamped", "Pose"),
        ("cmd_vel", "/cmd_vel", command, "Twist"),
        *limbs.topics(robot),
    ]
    return [
        {
            "ros_topic_name": ours,
            "gz_topic_name": theirs,
            "ros_type_name": our_type,
            "gz_type_name": f"gz.msgs.{their_type}",
            "direction": "ROS_TO_GZ" if their_type in ("Twist", "Double") else "GZ_TO_ROS",
        }
        for ours, theirs, our_type, their_type in topics
    ]


def _drive(robot: Robot) -> Element:
    linear = HEADROOM * robot.limits.acceleration
    angular = HEADROOM * robot.limits.turn_acceleration
    return system(
        "DiffDrive",
        left_joint=frames.WHEEL_JOINTS[0],
        right_joint=frames.WHEEL_JOINTS[1],
        wheel_separation=robot.wheels.track,
        wheel_radius=robot.wheels.radius,
        max_linear_acceleration=linear,
        min_linear_acceleration=-linear,
        max_angular_acceleration=angular,
        min_angular_acceleration=-angular,
        topic="cmd_vel",
    )


def _lidar(robot: Robot) -> Element:
    lidar = robot.lidar
    span = min(lidar.field_of_view, math.tau)
    repeated = span / lidar.beams * math.isclose(span, math.tau, abs_tol=0.01)  # the first beam
    angles = leaves(samples=lidar.beams, min_angle=-span / 2, max_angle=span / 2 - repeated)
    ranges = leaves(min=max(lidar.range_min, 0.01), max=lidar.range_max)  # a camera's near plane
    noise = leaves(type="gaussian", stddev=Flaws().range_noise)
    beams = tag("scan", tag("horizontal", *angles)), tag("range", *ranges), tag("noise", *noise)
    lift = (beam_height(robot) - lidar.mount.z) * (-1 if lidar.mount.upside_down else 1)
    common = leaves(pose=(0, 0, lift, 0, 0, 0), topic="scan", gz_frame_id=frames.LIDAR)
    rate = leaves(update_rate=lidar.rate, always_on=True)
    return tag("sensor", *common, *rate, tag("lidar", *beams), name="lidar", type="gpu_lidar")


def _imu() -> Element:
    flaws = Flaws()
    errors = leaves(stddev=flaws.gyro_noise * math.sqrt(IMU_RATE), bias_stddev=flaws.gyro_bias / 2)
    gyro = tag("angular_velocity", tag("z", tag("noise", *errors, type="gaussian")))
    common = leaves(topic="imu", gz_frame_id=frames.IMU, update_rate=IMU_RATE, always_on=True)
    return tag("sensor", *common, tag("imu", gyro), name="imu", type="imu")
