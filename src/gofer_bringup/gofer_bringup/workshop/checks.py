"""All that can be checked while the robot stands: ports, types, QoS, rates, clocks, transforms."""

from collections.abc import Iterator

import numpy as np
from rclpy.qos import DurabilityPolicy, LivelinessPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Range

from gofer_bringup.workshop.findings import Finding
from gofer_bringup.workshop.probe_node import TYPES, ProbeNode
from gofer_bringup.workshop.visit import Visit
from gofer_core.devices import Device
from gofer_core.frame_tree import NoTransform
from gofer_ros import frames, rangers, velocity_topic
from gofer_ros.node import OK

FIRST_WORD = 8.0  # seconds for a board to reset or a lidar to spin up, and its bridge to report
LISTEN = 1.5  # seconds over which rates are measured
LEAST_RATE = 8.0  # Hz of wheels and gyro; slower, and a few lost messages stop the drive
RATE_TOLERANCE = 0.25  # share of the lidar's rate
LEVEL = 7.0  # m/s² of gravity along the z axis of an IMU that lies flat
ENDLESS = 10**18  # nanoseconds; DDS vendors spell infinity in several ways, all above this
DEVICES = {"scan": "lidar", "imu": "imu", "joint_states": "motors", "odom": "motors"}


def examine(visit: Visit) -> list[Finding]:
    probe = visit.probe
    visit.wait(lambda: _all_is_heard(probe), FIRST_WORD)
    probe.stamps.clear()
    visit.listen(LISTEN)
    findings = [_port(probe, name, device) for name, device in _bridged(probe).items()]
    broken = {finding.subject for finding in findings if finding.level == "fault"}
    for topic in probe.topics:
        if DEVICES.get(topic) not in broken:
            findings.append(_connection(probe, topic) or _stream(probe, topic))
    findings += _transform_senders(probe)
    if probe.robot.motors.model is None:
        findings += [_commands(probe), *_odometry_transform(probe)]
    elif mend := velocity_topic.mismatch(probe, velocity_topic.BASE, probe.robot.motors.stamped):
        findings.append(Finding("fault", velocity_topic.BASE, mend))
    if visit.is_guest and probe.stop_reason:
        findings.append(Finding("note", "drive", f"is stopped: {probe.stop_reason}"))
    return findings


def servos(visit: Visit) -> list[Finding]:
    """Apart from the rest, since the base can be tried and measured whatever its arm does."""
    probe, arm = visit.probe, visit.probe.robot.arm
    if not (arm and arm.servos.model):
        return []
    visit.wait(lambda: "servos" in probe.statuses, FIRST_WORD)
    return [_port(probe, "servos", arm.servos)]


def imu_hangs(probe: ProbeNode) -> bool | None:
    """Whether gravity shows the IMU the other way up than it is said to be; None if it is mute."""
    message = probe.newest.get("imu")
    if not message or "imu" in probe.objections or not abs(message.linear_acceleration.z) > LEVEL:
        return None
    mount = probe.transforms.mount(frames.BASE, message.header.frame_id)
    return bool((message.linear_acceleration.z < 0) != mount.upside_down)


def _bridged(probe: ProbeNode) -> dict[str, Device]:
    robot = probe.robot
    devices = {"motors": robot.motors, "lidar": robot.lidar, "imu": robot.imu}
    return {name: device for name, device in devices.items() if device and device.model}


def _all_is_heard(probe: ProbeNode) -> bool:
    statuses = [probe.statuses.get(name) for name in _bridged(probe)]
    working = all(status and status.level == OK for status in statuses)
    return working and not probe.objections and all(each in probe.newest for each in probe.topics)


def _port(probe: ProbeNode, name: str, device: Device) -> Finding:
    if (status := probe.statuses.get(name)) is None:
        return Finding("fault", name, "its bridge says nothing; is another robot file in use?")
    if status.level == OK:
        return Finding("ok", name, f"{device.model} on {device.port}")
    return Finding("fault", name, status.message)


def _connection(probe: ProbeNode, topic: str) -> Finding | None:
    """Why nothing, or too much, can arrive."""
    kind = TYPES.get(topic, Range)
    wanted = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
    senders = probe.publishers_of(topic)
    if not senders:
        return Finding("fault", topic, f"nobody publishes it; {_where_else(probe, topic, wanted)}")
    for sender in senders:
        if sender.topic_type != wanted:
            text = f"{sender.node_name} publishes {sender.topic_type}; Gofer needs {wanted} there"
            return Finding("fault", topic, text)
    if len(senders) > 1 and topic != "joint_states":  # to which an arm may add its own
        names = " and ".join(sorted(sender.node_name for sender in senders))
        return Finding("fault", topic, f"{names} each publish it; stop or remap all but one")
    return None


def _where_else(probe: ProbeNode, topic: str, wanted: str) -> str:
    others = [
        name
        for name, kinds in probe.get_topic_names_and_types()
        if wanted in kinds and probe.count_publishers(name)
    ]
    if others:
        return f"remap {' or '.join(others)} to it"
    mend, name = "start its driver with the same ROS_DOMAIN_ID", DEVICES.get(topic)
    return f"{mend}, or give {name}.model and {name}.port" if name else mend


def _stream(probe: ProbeNode, topic: str) -> Finding:
    stamps = np.array(probe.stamps[topic])
    sender = probe.publishers_of(topic)[0].node_name
    if not len(stamps):
        return Finding("fault", topic, f"{sender} offers it but sends nothing; look at its log")
    if objection := probe.objections.get(topic):
        if "no transform" in objection:
            objection += f"; publish it, or have {sender} use the frame {DEVICES[topic]}_link"
        return Finding("fault", topic, objection)
    steps = np.diff(stamps)
    if len(steps) and np.median(steps) <= 0:
        return Finding("fault", topic, f"its stamps do not advance; check the clock of {sender}")
    if len(steps) > 2:
        steps = np.sort(steps)[:-1]  # one gap may be a pause of this computer
    rate = float(1 / steps.mean()) if len(steps) else 1 / LISTEN
    if topic == "scan" and abs(rate / probe.robot.lidar.rate - 1) > RATE_TOLERANCE:
        text = (
            f"comes at {rate:.1f} Hz, not {probe.robot.lidar.rate:g}; check the lidar's power, or"
        )
        return Finding("fault", topic, text, {"lidar.rate": round(rate, 1)})
    ranger = probe.robot.rangers.get(topic.removeprefix(rangers.topic("")))
    if topic not in DEVICES and ranger and rate < (1 - RATE_TOLERANCE) * ranger.rate:
        text = f"comes at {rate:.1f} Hz, not {ranger.rate:g}; mend that, or its rate in the file"
        return Finding("fault", topic, text)
    if topic in DEVICES and topic != "scan" and rate < LEAST_RATE:
        text = f"comes at {rate:.1f} Hz; have {sender} send it at 20 Hz or more"
        return Finding("fault", topic, text)
    return Finding("ok", topic, f"{rate:.0f} Hz from {sender}, with good stamps and frames")


def _commands(probe: ProbeNode) -> Finding:
    topic, stamped = velocity_topic.BASE, probe.robot.motors.stamped
    if mend := velocity_topic.mismatch(probe, topic, stamped):
        return Finding("fault", topic, mend, {"motors.stamped": not stamped})
    listeners = probe.subscribers_of(topic)
    if not listeners:
        text = "nobody takes it; start the base's driver, or remap its command topic to this"
        return Finding("fault", topic, text)
    for listener in listeners:
        if demand := unmet_demand(listener.qos_profile):
            text = f"{listener.node_name} cannot hear Gofer, as its QoS asks for {demand}; "
            return Finding("fault", topic, text + "give its subscription the default QoS")
    return Finding("ok", topic, f"taken by {', '.join(each.node_name for each in listeners)}")


def unmet_demand(profile: QoSProfile) -> str | None:
    """rclpy's own comparison takes the endless deadline of a discovered endpoint for a real one."""
    if profile.durability == DurabilityPolicy.TRANSIENT_LOCAL:
        return "transient local durability"
    if profile.liveliness == LivelinessPolicy.MANUAL_BY_TOPIC:
        return "manual liveliness"
    limits = {"a deadline": profile.deadline, "a lease": profile.liveliness_lease_duration}
    return next((name for name, span in limits.items() if 0 < span.nanoseconds < ENDLESS), None)


def _transform_senders(probe: ProbeNode) -> Iterator[Finding]:
    """Sensors are heard whatever their QoS, but transforms only with that of tf2."""
    for topic in "tf", "tf_static":
        for sender in probe.publishers_of(topic):
            profile, text = sender.qos_profile, f"{sender.node_name} is not heard; make its QoS"
            if profile.reliability == ReliabilityPolicy.BEST_EFFORT:
                yield Finding("fault", topic, f"{text} reliable")
            elif topic == "tf_static" and profile.durability == DurabilityPolicy.VOLATILE:
                yield Finding("fault", topic, f"{text} transient local")


def _odometry_transform(probe: ProbeNode) -> Iterator[Finding]:
    if "odom" in probe.newest and "odom" not in probe.objections:
        try:
            probe.transforms.pose(frames.ODOM, frames.BASE, max_age=LISTEN)
            yield Finding("ok", "tf", f"{frames.ODOM} leads to {frames.BASE}")
        except NoTransform as error:
            yield Finding("fault", "tf", f"{error}; have the base's driver publish it with `odom`")
