"""From a page's orders to the stack's topics, services and actions."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseWithCovarianceStamped, Quaternion, Twist, TwistStamped
from nav2_msgs.action import NavigateToPose
from nav2_msgs.srv import SaveMap
from std_msgs.msg import Bool, String
from std_srvs.srv import Trigger

from gofer_console.board import Board
from gofer_console.orders import Steer
from gofer_console.places import Place
from gofer_console.repertoire import Submission
from gofer_console.server import Visitor
from gofer_console.steering import Steering
from gofer_core.errors import BadInput
from gofer_core.pose import Pose, Velocity
from gofer_core.stop_reasons import is_emergency
from gofer_msgs.msg import Mission, Missions
from gofer_msgs.srv import ControlMission, SubmitMission
from gofer_ros import convert, frames, qos, velocity_topic
from gofer_ros.action_client import Call
from gofer_ros.node import Node

NAVIGATORS = ("navigate_to_pose", "navigate_through_poses", "follow_waypoints")
HALT_INTERVAL = 0.5  # seconds; an errand that is sent while a person steers is ended too
POINTING_ERROR = 0.5  # metres
HEADING_ERROR, NO_HEADING = 0.26, 1.8  # radians; the latter is about that of a uniform guess


class Helm:
    """Every stamp is zero, which means now: the console does not follow a simulator's clock."""

    def __init__(self, node: Node, board: Board) -> None:
        self._node, self._board = node, board
        self._missions: list[Mission] = []
        self._trips: list[tuple[Call, Visitor]] = []
        self._pressed = self._held = False  # the emergency stop: asked for, and in force
        self._halted_at = 0.0
        self._stamped = node.robot.motors.stamped
        self._steering = Steering(node.robot.limits, self._send)
        self._publish_twist = node.publisher(
            TwistStamped if self._stamped else Twist, velocity_topic.TELEOPERATION
        )
        self._publish_stop = node.publisher(Bool, "emergency_stop")
        self._publish_hint = node.publisher(PoseWithCovarianceStamped, "initialpose")
        self._navigator = node.action_client(NavigateToPose, NAVIGATORS[0])
        self._cancellers = [
            node.service_client(CancelGoal, f"{name}/_action/cancel_goal") for name in NAVIGATORS
        ]
        self._releaser = node.service_client(Trigger, "release_emergency_stop")
        self._submitter = node.service_client(SubmitMission, "submit_mission")
        self._controller = node.service_client(ControlMission, "control_mission")
        self._saver = node.service_client(SaveMap, "map_saver/save_map")
        node.subscribe(String, "stop_reason", qos.LATCHED, self._hear_stop_reason)
        node.subscribe(Missions, "missions", qos.LATCHED, self._hear_missions)

    def tick(self) -> None:
        self._steering.check(time.monotonic())
        if self._pressed:
            self.stop()
        for call, visitor in [trip for trip in self._trips if trip[0].done]:
            self._trips.remove((call, visitor))
            if call.succeeded:
                visitor.tell("arrived")
            elif not call.overruled:
                visitor.tell(f"the robot gave up: {call.reason}", good=False)

    def stop(self) -> None:
        """Repeated until the drive says that it holds. The topic also outlasts a lost link."""
        self._publish_stop(Bool(data=True))
        self._pressed = not self._held
        self._post_emergency()

    def release(self, visitor: Visitor) -> None:
        def answered(answer: Trigger.Response) -> None:
            if not answer.success:
                visitor.tell(answer.message, good=False)

        self._ask(self._releaser, Trigger.Request(), answered)

    def steer(self, order: Steer, visitor: Visitor) -> None:
        """Taking the wheel ends the errand, or the robot would drive on when the hand is gone."""
        now = time.monotonic()
        if self._steering.holder is None or now - self._halted_at > HALT_INTERVAL:
            self._halted_at = now
            self.halt()
        if not self._steering.hold(visitor, order.forward, order.left, now):
            raise BadInput("someone else is steering")

    def let_go(self, visitor: object) -> None:
        self._steering.let_go(visitor)

    def leave(self) -> None:
        self._steering.let_go(self._steering.holder)

    def halt(self) -> None:
        """Pause the missions, and cancel the goal, whoever sent it."""
        self._pause_missions()
        for canceller in self._cancellers:
            if canceller.service_is_ready():
                self._node.call(canceller, CancelGoal.Request(), lambda _: None)

    def go(self, at: Place, visitor: Visitor) -> None:
        self._check_free()
        if not self._navigator.server_is_ready():
            raise BadInput("navigation does not answer; it may still be starting")
        goal = convert.stamped(Pose(*at), 0)
        if len(at) < 3:
            goal.pose.orientation = Quaternion(w=0.0)
        self._pause_missions()
        call = Call(self._node, self._navigator, NavigateToPose.Goal(pose=goal))
        self._trips.append((call, visitor))

    def locate(self, at: Place) -> None:
        errors = [POINTING_ERROR, POINTING_ERROR, HEADING_ERROR if len(at) > 2 else NO_HEADING]
        self._publish_hint(convert.estimate_message(Pose(*at), np.diag(errors) ** 2, 0))

    def start(self, mission: Submission, visitor: Visitor) -> None:
        self._check_free()
        self._ask(self._submitter, SubmitMission.Request(**vars(mission)), _refusal_to(visitor))

    def control(self, mission: int, command: str, visitor: Visitor) -> None:
        if command == "resume":
            self._check_free()
        request = ControlMission.Request(id=mission, command=command)
        self._ask(self._controller, request, _refusal_to(visitor))

    def save_map(self, path: Path, visitor: Visitor) -> None:
        def answered(answer: SaveMap.Response) -> None:
            trouble = f"{path} could not be written; the robot's log says why"
            visitor.tell(f"saved as {path}" if answer.result else trouble, answer.result)

        self._ask(self._saver, SaveMap.Request(map_url=str(path)), answered)

    def _check_free(self) -> None:
        if self._pressed or self._held:
            raise BadInput("release the emergency stop first")
        if self._steering.holder is not None:
            raise BadInput("someone is steering by hand")

    def _ask(self, service: Any, request: Any, answered: Callable[[Any], None]) -> None:
        if not service.service_is_ready():
            raise BadInput(f"nothing answers to {service.srv_name}; it may still be starting")
        self._node.call(service, request, answered)

    def _pause_missions(self) -> None:
        """The running one last, or the next in the queue would begin."""
        for state in (Mission.QUEUED, Mission.RUNNING):
            for mission in self._missions:
                if mission.state == state and self._controller.service_is_ready():
                    request = ControlMission.Request(id=mission.id, command="pause")
                    self._node.call(self._controller, request, lambda _: None)

    def _send(self, velocity: Velocity) -> None:
        message = convert.twist(velocity)
        if self._stamped:
            message = TwistStamped(header=convert.header(0, frames.BASE), twist=message)
        self._publish_twist(message)

    def _hear_stop_reason(self, message: String) -> None:
        self._held = is_emergency(message.data)
        self._pressed &= not self._held
        self._board.post(stop_reason=message.data)
        self._post_emergency()

    def _post_emergency(self) -> None:
        self._board.post(emergency="held" if self._held else "pressed" if self._pressed else "")

    def _hear_missions(self, message: Missions) -> None:
        self._missions = list(message.missions)
        fields = ("id", "name", "state", "doing")
        rows = [{field: getattr(each, field) for field in fields} for each in self._missions]
        self._board.post(missions=rows)


def _refusal_to(visitor: Visitor) -> Callable[[Any], None]:
    return lambda answer: visitor.tell(answer.refusal, good=False) if answer.refusal else None
