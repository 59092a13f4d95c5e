"""The base classes of leaves that speak ROS."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import Any, ClassVar, cast

from gofer_core.pose import Pose
from gofer_executive.leaves.context import Context, Latest
from gofer_executive.tree import Input, Output, Run, TreeNode
from gofer_ros import frames
from gofer_ros.tf import POSE_MAX_AGE

FIRST_MESSAGE = 3.0  # seconds that a new subscription may take to hear one


class Leaf(TreeNode):
    """A node whose blackboard was made with a Context."""

    @property
    def context(self) -> Context:
        return cast(Context, self.board.context)

    def fail(self, why: str, code: int = 0) -> bool:
        self.context.node.get_logger().info(f"{self.name}: {why.removeprefix(f'{self.name}: ')}")
        return super().fail(why, code)

    def await_first(self, latest: Latest, seconds: float = FIRST_MESSAGE) -> Run:
        """Whether its topic has had a message. This leaf may be the first to listen there."""
        while latest.message is None and self.elapsed < seconds:
            yield
        return latest.message is not None


class Placed(Leaf):
    """A node with Nav2's ports for frames."""

    global_frame = Input(str, frames.MAP)
    robot_base_frame = Input(str, frames.BASE)

    def robot_pose(self) -> Pose:
        return self.context.transforms.pose(self.global_frame, self.robot_base_frame, POSE_MAX_AGE)


class ActionLeaf(Leaf):
    """Runs as long as its goal does. Halting it cancels the goal."""

    action_type: ClassVar[Any]
    server: ClassVar[str]
    repeatable: ClassVar[bool] = True  # whether a goal that its server lost may be sent again
    time_limit: ClassVar[float] = math.inf  # seconds, for an action whose result has a TIMEOUT

    server_name = Input(str, "")
    server_timeout = Input(float, None)  # Nav2's; nothing blocks here, so it is not used
    error_code_id = Output(int)
    error_msg = Output(str)

    @abstractmethod
    def request(self) -> Any:
        """The goal to send."""

    def is_outdated(self) -> bool:
        """Whether a new goal should replace the running one, with no stop between."""
        return False

    def hear(self, feedback: Any) -> None:
        """Called with each message of feedback."""

    def succeeded(self, result: Any) -> None:
        """Keep what is of use in the result."""

    def prepare(self) -> None:
        self.context.action(self.action_type, self.server_name or self.server)

    def run(self) -> Run:
        action = self.context.action(self.action_type, self.server_name or self.server)
        outcome = yield from action.perform(
            self.request,
            repeatable=self.repeatable,
            time_limit=self.time_limit,
            is_outdated=self.is_outdated,
            on_feedback=self.hear,
        )
        if not outcome:
            return self.fail(outcome.why, outcome.code)
        self.error_code_id, self.error_msg = 0, ""
        self.succeeded(outcome.result)
        return True

    def fail(self, why: str, code: int = 0) -> bool:
        self.error_code_id, self.error_msg = code, why
        return super().fail(why, code)


class ServiceLeaf(Leaf):
    """Runs until its request is answered."""

    service_type: ClassVar[Any]
    server: ClassVar[str]

    service_name = Input(str, "")
    server_timeout = Input(float, None)

    def request(self) -> Any:
        return self.service_type.Request()

    def answered(self, response: Any) -> bool:
        """Whether `response` is a success."""
        return True

    def prepare(self) -> None:
        self.context.service(self.service_type, self.service_name or self.server)

    def run(self) -> Run:
        service = self.context.service(self.service_type, self.service_name or self.server)
        response = yield from service.ask(self.request())
        if response is None:
            return self.fail(f"nothing answers on `{service.name}`; is its node running?")
        return self.answered(response)
