"""`./gofer test`: every check runs, whatever failed before it, and every failure is counted."""

import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

from bootstrap import library
from bootstrap.errors import SetupError
from bootstrap.host import CORES
from bootstrap.kernels import compile_kernels
from bootstrap.packages import with_dependencies
from bootstrap.workspace import Workspace

# Tested by pytest directly: two are no ament packages, and the underlay's tests also have to hold
# for the real packages that take its place.
PLAIN_SUITES = ("bootstrap", "underlay", "examples")
LIBRARY = "library"  # only by name, since it installs a second environment
TESTED_EXTRAS = ("mujoco",)


@dataclass
class Tally:
    """Counts tests. A check that is no test counts only when it fails."""

    passed: int = 0
    skipped: int = 0
    failures: list[str] = field(default_factory=list)

    def add_run(self, name: str, succeeded: bool, reports: Sequence[Path] = ()) -> None:
        """Count a run's JUnit reports. If it failed and they do not say why, count that."""
        known = len(self.failures)
        for report in reports:
            self._add_report(report)
        if not succeeded and len(self.failures) == known:
            self.failures.append(name)

    def summary(self) -> str:
        counts = f"{self.passed} passed, {len(self.failures)} failed, {self.skipped} skipped"
        return "\n".join([*(f"FAILED {name}" for name in self.failures), counts])

    def _add_report(self, report: Path) -> None:
        try:
            cases = list(ElementTree.parse(report).iter("testcase"))
        except ElementTree.ParseError:
            self.failures.append(f"{report.parent.name}: unreadable test report")
            return
        for case in cases:
            marks = {child.tag for child in case}
            if marks & {"failure", "error"}:
                self.failures.append(f"{case.get('classname')}::{case.get('name')}")
            elif "skipped" in marks:
                self.skipped += 1
            else:
                self.passed += 1


def check_names(workspace: Workspace, names: Sequence[str]) -> None:
    """Refuse a name that cannot be tested, before any time is spent on set-up."""
    known = [*_folders(workspace), LIBRARY]
    for name in names:
        if name not in known:
            raise SetupError(f"no package is named {name!r}; there are: {', '.join(known)}")


def extras(workspace: Workspace) -> list[str]:
    """Those that the tests need."""
    folder = workspace.pin_file.parent / "extras"
    return [name for name in TESTED_EXTRAS if (folder / f"{name}.txt").exists()]


def run_all(workspace: Workspace, names: Sequence[str]) -> int:
    """Check the named packages, or with no names everything. Returns the exit status."""
    tally = Tally()
    with tempfile.TemporaryDirectory(prefix="gofer-test-") as results:
        if (folders := [name for name in names if name != LIBRARY]) or not names:
            _lint(workspace, folders, tally)
            _test(workspace, folders or list(_folders(workspace)), Path(results), tally)
        if LIBRARY in names:
            _test_library(workspace, Path(results, "library.xml"), tally)
    print(f"\n{tally.summary()}")
    return 1 if tally.failures else 0


def _folders(workspace: Workspace) -> dict[str, Path]:
    ours = [each for each in workspace.packages if each.folder.parent.name == "src"]
    plain = {name: workspace.root / name for name in PLAIN_SUITES}
    return {**plain, **{package.name: package.folder for package in ours}}


def _lint(workspace: Workspace, names: Sequence[str], tally: Tally) -> None:
    root = workspace.root
    code = [_folders(workspace)[name] for name in names] or [root]
    source = [package.folder / package.name for package in workspace.packages if package.is_python]
    source += [root / "gofer", *sorted(root.glob("bootstrap/*.py"))]
    source += [*sorted(root.glob("distribution/**/*.py")), *sorted(root.glob("examples/*.py"))]
    source = [path for path in source if any(map(path.is_relative_to, code))]
    tools = workspace.venv / "bin"
    commands: dict[str, list[str | Path]] = {
        "ruff check": [tools / "ruff", "check", *code],
        "ruff format": [tools / "ruff", "format", "--check", *code],
        "mypy": [tools / "mypy", *source],
        "import-linter": [tools / "lint-imports", "--no-cache", "--no-logo"],
    }
    if not source:
        del commands["mypy"]
    for name, command in commands.items():
        tally.add_run(name, _run(workspace, name, command))


def _test(workspace: Workspace, names: Sequence[str], results: Path, tally: Tally) -> None:
    packages = [package for package in workspace.packages if package.name in names]
    try:
        compile_kernels(workspace, with_dependencies(packages, workspace.packages))
    except SetupError as error:
        tally.failures.append(str(error))
    for name in filter(names.__contains__, PLAIN_SUITES):
        report = results / f"{name}.xml"
        pytest = [str(workspace.python), "-m", "pytest", "-q", f"--junit-xml={report}", name]
        tally.add_run(name, _run(workspace, name, pytest), list(results.glob(report.name)))
    if packages:
        command = workspace.colcon("test", packages, results / "log")
        command += ["--test-result-base", results / "colcon", "--return-code-on-test-failure"]
        # One package at a time, so that its output stays whole; its tests share the cores.
        command += ["--executor", "sequential", "--python-testing", "pytest", "--pytest-args"]
        command += [" -q", f" --numprocesses={CORES}", " --dist=worksteal"]
        command += ["--event-handlers", "console_direct+", "console_stderr-", "status-"]
        command += ["desktop_notification-"]
        succeeded = _run(workspace, "colcon test", command)
        tally.add_run("colcon test", succeeded, sorted(results.glob("colcon/*/pytest.xml")))


def _test_library(workspace: Workspace, report: Path, tally: Tally) -> None:
    print(f"\n== {LIBRARY}", flush=True)
    command: list[str | Path] = [library.install(workspace), "-m", "pytest", "-q"]
    command += [f"--junit-xml={report}", f"--numprocesses={CORES}", "--dist=worksteal"]
    variables = library.variables_without_ros(workspace)
    done = subprocess.run([*command, *library.tests(workspace)], cwd=workspace.root, env=variables)
    tally.add_run(LIBRARY, done.returncode == 0, [report] * report.exists())


def _run(workspace: Workspace, name: str, command: Sequence[str | Path]) -> bool:
    print(f"\n== {name}", flush=True)
    variables = workspace.variables()
    # No test may reach a real robot on the same network.
    variables.update(ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST", ROS_STATIC_PEERS="")
    for remote in ("ROS_DISCOVERY_SERVER", "ROS_LOCALHOST_ONLY"):
        variables.pop(remote, None)
    done = subprocess.run(command, cwd=workspace.root, env=variables, stdin=subprocess.DEVNULL)
    return done.returncode == 0
