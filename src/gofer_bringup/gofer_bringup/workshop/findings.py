"""One thing that was checked, and its mend."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from gofer_core.yaml_edit import Value, in_yaml

_MARKS = {"ok": "ok", "note": "note", "fault": "FAULT"}


@dataclass(frozen=True)
class Finding:
    level: Literal["ok", "note", "fault"]
    subject: str
    text: str
    changes: Mapping[str, Value] = field(default_factory=dict)  # to the robot file

    def __str__(self) -> str:
        lines = [f"{_MARKS[self.level]:6}{self.subject}: {self.text}"]
        return "\n".join(lines + [f"        {line}" for line in as_lines(self.changes)])


def as_lines(changes: Mapping[str, Value]) -> list[str]:
    return [f"set {name}: {in_yaml(value)}" for name, value in changes.items()]


def faults_among(findings: list[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.level == "fault"]
