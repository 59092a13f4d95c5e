import gzip
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofer_core.carmen import MAX_LINE, read_carmen
from gofer_core.errors import BadInput


def flaser(ranges=(1, 2, 3), time=5.0, laser="0 0 0", base="0 0 0"):
    return f"FLASER {len(ranges)} {' '.join(map(str, ranges))} {laser} {base} {time} host 0.1\n"


ROBOTLASER = "ROBOTLASER1 0 0 3.14 1.5707963 8 0.01 1 3 1 2 8 2 9 9 1.2 0 0 1 0 0 0 0 0 0 0 7 h 0\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("logs") / "drive.clf"

    def sweeps_of(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return list(read_carmen(path))

    return sweeps_of


@pytest.mark.parametrize(("count", "last"), [(180, 89), (181, 90), (360, 89.5), (361, 90)])
def test_bearings_follow_the_beam_count(read, count, last):
    x, y = read(flaser([1] * count))[0].hits[[0, -1]].T
    assert np.degrees(np.arctan2(y, x)) == pytest.approx([-90, last])


def test_the_mount_is_the_laser_seen_from_the_base(read):
    (sweep,) = read(flaser(laser=f"1 2.5 {math.pi / 2}", base=f"1 2 {math.pi / 2}"))
    assert tuple(sweep.odom_from_base) == (1, 2, math.pi / 2)
    assert sweep.hits == pytest.approx(np.array([(0.5, -1), (2.5, 0), (0.5, 3)]))


def test_robotlaser_gives_its_own_bearings_and_reach(read):
    (sweep,) = read(ROBOTLASER)
    assert sweep.hits == pytest.approx(np.array([(1.2, 0), (0.2, 2)]), abs=1e-6)
    assert (sweep.time, len(sweep.misses)) == (7, 1)


def test_a_scan_that_is_logged_in_both_forms_counts_once(read):
    assert len(read((ROBOTLASER + flaser()) * 2)) == 2


def test_file_order_is_kept_when_time_runs_backwards(read):
    assert [sweep.time for sweep in read(flaser(time=2) + flaser(time=1))] == [2, 1]


@pytest.mark.parametrize("nothing", [(8.19, 8.19), (50.9, 51.2), (81.83, 81.91)])
def test_the_no_return_value_is_found_from_the_log(read, nothing):
    sweeps = read(flaser([1, 2, 3]) + flaser([7, *nothing]) * 20)
    assert [(len(s.hits), len(s.misses)) for s in sweeps] == [(3, 0)] + [(1, 2)] * 20


def test_the_furthest_wall_is_not_taken_for_no_return(read):
    assert all(len(s.hits) == 180 for s in read(flaser(np.linspace(1, 9, 180)) * 30))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_log_saved_on_windows_reads_the_same(read, encoding):
    text = flaser() + "# note\n\n" + flaser(time=6)
    assert [s.time for s in read(text.replace("\n", "\r\n").encode(encoding))] == [5, 6]


@given(st.sampled_from([flaser(), ROBOTLASER]), st.integers(1, 90))
def test_a_cut_anywhere_keeps_the_scans_before_and_invents_nothing(read, line, length):
    whole, *rest = read(line + line[:length])
    assert all(s.time == whole.time and (s.hits == whole.hits).all() for s in rest)


def test_a_cut_is_warned_of(read, caplog):
    assert len(read(flaser() + flaser()[:20])) == 1
    assert "cut off in line 2" in caplog.text


def test_a_cut_gzip_gives_what_it_has(read, caplog):
    packed = gzip.compress("".join(flaser(time=time) for time in range(5000)).encode())
    assert 2000 < len(read(packed[: len(packed) // 2])) < 3000
    assert "cut off" in caplog.text


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (flaser(["1,5", 2]), "'1,5' should be a number"),
        (flaser(base="nan 0 0"), "finite"),
        ("FLASER 180 1 2\n", "180 beams need 190 fields"),
        ("FLASER -1\n", "count"),
        ("x" * (MAX_LINE + 1), "longer than the limit"),
    ],
    ids=["comma", "nan", "short", "count", "long"],
)
def test_a_fault_names_its_line(read, line, cause):
    with pytest.raises(BadInput, match=f"line 2: .*{cause}"):
        read(flaser() + line + flaser())


def test_a_file_without_scans_is_refused(read):
    with pytest.raises(BadInput, match="no FLASER"):
        read("ODOM 0 0 0 0 0 0 1 host 1\n")


@pytest.mark.parametrize(
    ("name", "scans", "mount", "furthest"),
    [
        ("intel/raw.clf.gz", 13631, 0, 27),
        ("fr079/raw.clf.gz", 4934, -0.04, 37),
        ("killian/raw.clf.gz", 17480, 0, 50.5),
        ("robotlaser_excerpt.clf.gz", 400, 0.22, 80.5),
    ],
)
def test_real_logs(data, name, scans, mount, furthest):
    sweeps = list(read_carmen(data / "carmen" / name))
    assert len(sweeps) == scans
    assert sweeps[0].sensor == pytest.approx((mount, 0), abs=1e-3)
    assert np.hypot(*np.vstack([sweep.hits for sweep in sweeps]).T).max() < furthest
