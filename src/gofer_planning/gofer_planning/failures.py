"""Why there is no path, with the codes of `nav2_msgs/ComputePathToPose`."""

from enum import IntEnum


class Failure(IntEnum):
    UNKNOWN = 200
    INVALID_PLANNER = 201
    START_OUTSIDE_MAP = 203
    GOAL_OUTSIDE_MAP = 204
    START_OCCUPIED = 205
    GOAL_OCCUPIED = 206
    TIMEOUT = 207
    NO_PATH = 208


class PlanningFailed(Exception):
    """`code` is for programs, and `str(error)` is a sentence for people."""

    def __init__(self, code: Failure, sentence: str) -> None:
        super().__init__(sentence)
        self.code = code
