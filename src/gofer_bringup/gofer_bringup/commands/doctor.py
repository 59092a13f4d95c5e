"""Checks a real robot against its robot file, and names the mend of each fault."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from gofer_bringup import progress, shipped
from gofer_bringup.results import Result
from gofer_bringup.workshop import checks, owner
from gofer_bringup.workshop.findings import Finding, faults_among
from gofer_bringup.workshop.verdict import Verdict
from gofer_bringup.workshop.visit import IN_USE, Visit
from gofer_core.robot import load_robot
from gofer_odometry.trial import Refused
from gofer_odometry.wiring import diagnose

PLAN = (
    "To check its wiring, the robot will go 10 cm and back, and turn a little and back, in either "
    "order. Watch which way it first goes, and which way it first turns. A miswired one may lurch."
)


def add_arguments(parser: ArgumentParser) -> None:
    owner.add_arguments(parser)


def run(given: Namespace) -> Result:
    path = shipped.robot_file(given.robot)
    robot = load_robot(path)
    # The drive rightly stops a miswired robot, so a bridge, which has a watchdog, is told directly.
    with Visit(path, robot, use_drive=robot.motors.model is None) as visit:
        with progress.status("Listening to the robot"):
            findings = checks.examine(visit)
        if faults_among(findings):
            findings.append(Finding("note", "wiring", "not checked until the rest is mended"))
        elif not robot.lidar.fitted:
            findings.append(Finding("note", "wiring", "not checked, since that takes a lidar"))
        else:
            findings += _wiring(visit, given.move)
        findings += checks.servos(visit)
    count = len(faults_among(findings))
    reason = f"{count} fault{'s' * (count > 1)} found" if count else "no fault found"
    lines = [*map(str, findings), f"{reason.capitalize()} with {path}."]
    facts = {"success": not count, "reason": reason, "findings": list(map(asdict, findings))}
    return Result("\n".join(lines), facts, not count)


def _wiring(visit: Visit, may_move: bool) -> list[Finding]:
    sensors = {"scan": "lidar", "imu": "imu"}
    heard = [topic for topic in sensors if topic in visit.probe.topics]
    described = [sensors[topic] for topic in heard if not visit.file_places(topic)]
    verdict = Verdict(visit.as_mounted(), described, checks.imu_hangs(visit.probe))
    at_rest = [verdict.imu_upside_down("gravity shows it flipped")] if verdict.imu_hangs else []
    if visit.is_guest:
        return [
            *at_rest,
            Finding("fault" if may_move else "note", "wiring", f"not checked: {IN_USE}"),
        ]
    if not owner.consents(verdict.robot, PLAN, may_move):
        return [*at_rest, Finding("note", "wiring", "not checked; allow small moves with --move")]
    try:
        with visit.trial() as trial, progress.status("Moving"):
            explanations = diagnose(trial)
    except Refused as refusal:
        return [*at_rest, Finding("fault", "wiring", str(refusal))]
    return verdict.findings(
        explanations,
        owner.ask("Was its first straight move forwards? [y/n, or Enter if unsure]"),
        owner.ask("Was its first turn to its left, anticlockwise from above? [y/n, or Enter]"),
    )
