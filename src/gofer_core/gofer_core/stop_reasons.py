"""What the drive says on `stop_reason`, where other nodes act on it."""

EMERGENCY = "emergency stop; call `release_emergency_stop` to go on"


def is_emergency(stop_reason: str) -> bool:
    return stop_reason.startswith(EMERGENCY.partition(";")[0])
