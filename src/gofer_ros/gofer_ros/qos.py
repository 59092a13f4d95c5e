"""The few qualities of service that the stack uses."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

# Publish reliably, which every subscriber can hear. Listen to sensors with best effort, which
# hears every publisher.
RELIABLE = QoSProfile(depth=20)
SENSOR = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)

# Pictures and clouds, of which a queue would take much memory.
LARGE = QoSProfile(depth=2)

# For input that is worthless once a newer one exists: a busy node skips, and never lags.
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
NEWEST_WHOLE = QoSProfile(depth=1)  # lost pieces of it are sent again

# The last message waits for subscribers that come later.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
ALL_LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)

# An action's requests and answers. With the usual ten, a burst of goals would lose some for good.
CALLS = QoSProfile(depth=256)
ACTION_SERVICES = {f"{part}_service_qos_profile": CALLS for part in ("goal", "result", "cancel")}


def is_latched(profile: QoSProfile) -> bool:
    return bool(profile.durability == DurabilityPolicy.TRANSIENT_LOCAL)


def is_reliable(profile: QoSProfile) -> bool:
    return bool(profile.reliability == ReliabilityPolicy.RELIABLE)


def surest_for(offer: QoSProfile) -> QoSProfile | None:
    """What gets more than best effort does from a publisher, if anything."""
    if not is_reliable(offer):
        return None
    return LATCHED if is_latched(offer) else RELIABLE


def newest_for(offer: QoSProfile) -> QoSProfile:
    return NEWEST_WHOLE if is_reliable(offer) else NEWEST
