import gzip
import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from gofer_bringup.cli import run
from gofer_core.robot import load_robot

EMULATE = ["emulate", "--world", "office", "--start", "2", "2", "0"]


@pytest.mark.parametrize(
    ("device", "name", "packets"),
    [
        ("ld06", "ld06_1.bin", 870),
        ("rplidar", "rplidar_express_capsules.json", 5),
        ("witmotion", "witmotion_hwt905.hex", 9),
    ],
)
def test_decode_counts_good_packets(data, tmp_path, capsys, device, name, packets):
    zipped = tmp_path / "capture.gz"
    zipped.write_bytes(gzip.compress((data / "serial" / name).read_bytes()))
    for path in (data / "serial" / name, zipped):
        assert run(["decode", device, str(path), "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["packets"] == packets


@pytest.mark.parametrize(("content", "status", "words"), [(b"", 2, "empty"), (b"hello", 1, "baud")])
def test_decode_says_why_it_found_nothing(tmp_path, capsys, content, status, words):
    (tmp_path / "capture").write_bytes(content)
    assert run(["decode", "ld19", str(tmp_path / "capture")]) == status
    assert words in "".join(capsys.readouterr())


def test_emulate_needs_a_device(tmp_path, capsys):
    assert run([*EMULATE, "--robot", "turtlebot3_burger", "-o", str(tmp_path)]) == 2
    assert "names no device" in capsys.readouterr().err


def test_emulate_offers_ports_until_it_is_stopped(tmp_path):
    command = [sys.executable, "-m", "gofer_bringup", *EMULATE, "-o", tmp_path, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert any(b"gofer up" in line for line in process.stderr)
            robot = load_robot(tmp_path / "robot.yaml")
            ports = [Path(device.port) for device in (robot.motors, robot.lidar, robot.imu)]
            assert all(port.is_char_device() and port.parent == tmp_path for port in ports)
        finally:
            process.send_signal(signal.SIGTERM)
        assert json.load(process.stdout)["contacts"] == 0
    assert not any(port.is_symlink() for port in ports)
