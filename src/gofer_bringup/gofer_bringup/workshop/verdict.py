"""From the explanations of a wiring trial to findings, with the lines to change."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from gofer_bringup.workshop.findings import Finding, as_lines
from gofer_core.devices import Wiring
from gofer_core.pose import wrap
from gofer_core.robot import Robot
from gofer_core.yaml_edit import Value
from gofer_odometry.wiring import Explanation, corrected, relative

# In faults: how unlikely it is that gravity and the gyro disagree about which way is up.
AGAINST_GRAVITY = {"bridge": 10.0, "other driver": 2.5}
RIVAL = 1.0  # faults more than the simplest explanation, within which another is named too
SCALE_TOLERANCE = 0.2  # share; `calibrate` mends less


@dataclass(frozen=True)
class Verdict:
    robot: Robot
    described: Collection[str] = ()  # "lidar" and "imu", if a URDF places them and not the file
    imu_hangs: bool | None = None

    def findings(
        self,
        explanations: list[Explanation],
        went_forwards: bool | None = None,
        turned_left: bool | None = None,
    ) -> list[Finding]:
        """The last two are what the owner saw, as far as that is known."""
        possible = [
            each
            for each in explanations
            if went_forwards in (None, each.went_forwards)
            and turned_left in (None, each.turned_left)
        ]
        best, *others = sorted(possible, key=self._cost)
        findings = list(self._faults(best)) or [Finding("ok", "wiring", "all agrees with the file")]
        if others:
            text = (
                f"this holds if {_seen(best)}. A lidar cannot tell that it is itself mirrored or "
                "facing backwards, so if you saw otherwise, run this on a terminal and say so"
            )
            findings.append(Finding("note", "wiring", text))
        for rival in others:
            if self._cost(rival) <= self._cost(best) + RIVAL:
                mends = "; ".join(
                    " ".join([f"{each.subject}: {each.text}", *as_lines(each.changes)])
                    for each in self._faults(rival)
                )
                findings.append(Finding("note", "wiring", f"if {_seen(rival)}, instead: {mends}"))
        return findings

    def imu_upside_down(self, evidence: str) -> Finding:
        assert self.robot.imu
        change = {"imu.mount.upside_down": not self.robot.imu.mount.upside_down}
        return self._mount("imu", evidence, "roll it half a turn", change)

    def _cost(self, explanation: Explanation) -> float:
        contradicted = self.imu_hangs not in (None, explanation.gyro_flipped)
        driver = "bridge" if self.robot.imu and self.robot.imu.model else "other driver"
        return explanation.faults + AGAINST_GRAVITY[driver] * contradicted

    def _faults(self, found: Explanation) -> Iterator[Finding]:
        yield from self._wheels(found)
        mount = self.robot.lidar.mount
        if found.gyro_flipped:
            yield self.imu_upside_down("the gyro is flipped")
        if found.lidar_mirrored:
            change = {"lidar.mount.upside_down": not mount.upside_down}
            yield self._mount("lidar", "its scans are mirrored", "roll it half a turn", change)
        if found.lidar_turn:
            yaw = round(wrap(mount.yaw + found.lidar_turn), 4)
            text = f"it is turned by {math.degrees(found.lidar_turn):.0f}°"
            yield self._mount("lidar", text, f"give it the yaw {yaw}", {"lidar.mount.yaw": yaw})
        if abs(math.log(found.scale)) > SCALE_TOLERANCE:
            text = f"the wheels roll {found.scale:.2f} times as far as is reported; "
            if self.robot.motors.model:
                ticks = self.robot.wheels.ticks_per_turn / found.scale
                text += f"check wheels.radius, and wheels.ticks_per_turn (about {ticks:.0f}?)"
            else:
                text += "check the wheel radius in the base's driver"
            yield Finding("fault", "encoders", text)

    def _mount(
        self, subject: str, text: str, in_urdf: str, changes: Mapping[str, Value]
    ) -> Finding:
        if subject in self.described:
            return Finding("fault", subject, f"{text}; {in_urdf} in the robot's URDF")
        return Finding("fault", subject, text, changes)

    def _wheels(self, found: Explanation) -> Iterator[Finding]:
        board = self.robot.motors
        motors = corrected(board.wiring, found.motors)
        encoders = corrected(board.encoder_wiring, found.encoders)
        texts = {"motors": _in_words(found.motors), "encoders": _in_words(found.encoders)}
        if board.has_speed_loop and motors != encoders:
            rewiring = _rewiring(relative(encoders, motors))
            text = f"the board's speed loop runs away, which no setting mends: {rewiring}"
            texts["encoders"] = f"{texts['encoders']}; {text}".removeprefix("; ")
            encoders = motors
        changes = {
            "motors": _changes("motors.wiring", board.wiring, motors),
            "encoders": _changes("motors.encoder_wiring", board.encoder_wiring, encoders),
        }
        for subject, text in texts.items():
            if text and board.model:
                yield Finding("fault", subject, text, changes[subject])
            elif text:
                yield Finding("fault", subject, f"{text}; mend that in the base's own driver")


def _seen(found: Explanation) -> str:
    way = "forwards" if found.went_forwards else "backwards"
    side = "left" if found.turned_left else "right"
    return f"the robot's first straight move was {way} and its first turn to the {side}"


def _reversed_sides(fault: Wiring) -> list[str]:
    return ["left"] * fault.reverse_left + ["right"] * fault.reverse_right


def _in_words(fault: Wiring) -> str:
    sides = [f"the {side} one is reversed" for side in _reversed_sides(fault)]
    return ", and ".join(["left and right are swapped"] * fault.swapped + sides)


def _rewiring(fault: Wiring) -> str:
    steps = [f"swap wires A and B of the {side} wheel's encoder" for side in _reversed_sides(fault)]
    return ", and ".join(["swap the two encoders' plugs"] * fault.swapped + steps)


def _changes(group: str, present: Wiring, right: Wiring) -> dict[str, Value]:
    return {f"{group}.{name}": value for name, value in right if value != getattr(present, name)}
