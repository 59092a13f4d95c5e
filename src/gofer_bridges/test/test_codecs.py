import json
import math
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofer_bridges import bno055, ldrobot, roboclaw, rplidar, witmotion
from gofer_bridges.arduino import ArduinoCodec
from gofer_bridges.turns import Turns
from gofer_core.robot import Lidar


def ld_packet(index):
    first = (35500 + 960 * index) % 36000
    body = ldrobot.LAYOUT.pack(
        b"T,", 3600, first, *[1000 + index, 200] * 12, (first + 880) % 36000, 0
    )
    return body + bytes([ldrobot.checksum(body)])


def capsule(index):
    body = struct.pack("<H", index * 29 % 360 * 64) + struct.pack("<HHB", 4000, 4 * index, 0) * 16
    check = rplidar.checksum(body)
    return bytes([0xA0 | check & 15, 0x50 | check >> 4]) + body


def wit_frame(index):
    body = struct.pack("<BB4h", 0x55, 0x52, index, -index, 300, 0)
    return body + bytes([sum(body) % 256])


def roboclaw_answer(index):
    counts = struct.pack(">ii", index, -7 * index)
    return counts + roboclaw.checksum(b"\x80\x4e" + counts)


# With each, how many good packets it may lose after damage: those without a checksum need to see a
# line's end or a few neighbours, and a capsule needs the next.
KINDS = {
    "arduino": (ArduinoCodec, lambda i: b"%d %d\r\n" % (i, -i), 1),
    "roboclaw": (roboclaw.RoboClawCodec, roboclaw_answer, 0),
    "ldrobot": (ldrobot.LdrobotCodec, ld_packet, 0),
    "standard": (
        rplidar.StandardCodec,
        lambda i: struct.pack("<BHH", 62, i * 128 + 1, 4000 + i),
        2,
    ),
    "express": (rplidar.ExpressCodec, capsule, 1),
    "witmotion": (witmotion.WitCodec, wit_frame, 0),
    "bno055": (
        bno055.BnoCodec,
        lambda i: b"\xbb\x20" + bno055.LAYOUT.pack(0, 0, 981, 0, 0, i, 16384, 0, 0, 0),
        0,
    ),
}


@pytest.mark.parametrize("kind", KINDS)
@given(noise=st.binary(max_size=300), cut=st.integers(0, 83), split=st.integers(1, 100))
def test_a_codec_recovers_after_noise_and_truncation_however_it_is_split(kind, noise, cut, split):
    make, packet, may_lose = KINDS[kind]
    good = b"".join(map(packet, range(1, 13)))
    stream = noise + packet(0)[: cut % len(packet(0))] + good
    codec, found = make(), []
    for at in range(0, len(stream), split):
        found += codec.feed(stream[at : at + split])
        assert len(codec.pending) <= rplidar.CAPSULE_SIZE
    assert found == make().feed(stream)
    expected = make().feed(good)
    assert len(expected) == 12
    assert found[may_lose - 12 :] == expected[may_lose:]


@pytest.mark.parametrize("kind", KINDS)
def test_endless_noise_fills_no_memory_and_is_hardly_ever_believed(kind):
    codec, rng = KINDS[kind][0](), np.random.default_rng(0)
    for noise in (rng.bytes(20_000), b"7" * 5000, b"\x54\xa0\x55\xbb" * 1000):
        codec.feed(noise)
        assert len(codec.pending) <= rplidar.CAPSULE_SIZE
    assert codec.packets < 10


def test_an_ldrobot_angle_wraps_inside_a_packet():
    (beams,) = ldrobot.LdrobotCodec().feed(ld_packet(0))
    assert beams.degrees == pytest.approx((355 + 0.8 * np.arange(12)) % 360)


def test_a_roboclaw_checksum_is_xmodems_and_covers_the_address():
    assert roboclaw.checksum(b"123456789") == b"\x31\xc3"
    assert not roboclaw.RoboClawCodec(129).feed(roboclaw_answer(3))


def test_a_bno055_error_is_short_and_its_quaternion_starts_with_w():
    answer = b"\xbb\x20" + struct.pack(
        "<16h", 0, 0, 981, *[0] * 5, 16 * 90, 0, 0, 0, 16384, 0, 0, 0
    )
    overrun, sample = bno055.BnoCodec().feed(b"\xee\x07" + answer)
    assert overrun == bno055.Status(bno055.OVERRUN)
    assert sample.orientation == (0, 0, 0, 1)
    assert (sample.acceleration[2], sample.turn_rates[2]) == pytest.approx((9.81, math.pi / 2))


@pytest.mark.parametrize(("name", "packets", "damaged"), [("1", 870, 0), ("2", 3997, 188)])
def test_real_ld06_captures_give_every_packet_and_every_turn(data, name, packets, damaged):
    codec = ldrobot.LdrobotCodec()
    found = codec.feed((data / "serial" / f"ld06_{name}.bin").read_bytes())
    assert (len(found), codec.skipped + len(codec.pending)) == (packets, damaged)
    turns = Turns(Lidar(), 0.0)
    scans = [scan for i, beams in enumerate(found) for scan in turns.add(i * 12 / 4500, [beams])]
    wraps = (np.diff([beams.degrees[-1] for beams in found]) < 0).sum()
    assert wraps - 1 <= len(scans) <= wraps + 1
    assert np.median([np.isnan(scan.ranges).mean() for scan in scans]) == 0


def test_real_express_capsules_give_the_published_beams(data):
    capture = json.loads((data / "serial" / "rplidar_express_capsules.json").read_text())
    found = rplidar.ExpressCodec().feed(bytes.fromhex("".join(capture["packets_hex"])))
    for beams, nodes in zip(found[1:], capture["expected_nodes"], strict=True):
        assert beams.degrees == pytest.approx([node[2] * 90 / 2**14 for node in nodes], abs=0.03)
        assert beams.metres == [node[3] / 4000 for node in nodes]


def test_rplidar_requests_and_descriptors_are_those_of_a_real_handshake(data):
    text = (data / "serial" / "rplidar_handshakes.txt").read_text()
    express = rplidar.request(rplidar.EXPRESS_SCAN, b"\x03" + bytes(4))
    for said in (
        express,
        rplidar.request(rplidar.HEALTH),
        rplidar.HEALTH_FOLLOWS,
        rplidar.SAMPLES_FOLLOW,
    ):
        assert said.hex(" ") in text


def test_a_real_witmotion_at_rest_feels_gravity_and_no_turn(data):
    capture = bytes.fromhex((data / "serial" / "witmotion_hwt905.hex").read_text())
    frames = witmotion.WitCodec().feed(capture)
    (sample,) = witmotion.Samples().add(frames)
    assert len(frames) == 9
    assert sample.acceleration == pytest.approx(np.array([12, 659, 2157]) / 2048 * 9.80665)
    assert sample.turn_rates == (0, 0, 0)
