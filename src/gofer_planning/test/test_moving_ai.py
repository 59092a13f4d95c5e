import contextlib
import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofer_core.errors import BadInput
from gofer_planning.moving_ai import Scenario, load_grid, load_scenarios

MAP = "type octile\nheight 2\nwidth 3\nmap\n.@G\nSTW\n"
FREE = np.array([[True, False, True], [True, False, False]])
QUERY = "0\tmy maps/a.map\t3\t2\t0\t0\t0\t1\t1.0\n"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("moving_ai") / "file"

    def saved(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return saved


@given(
    st.integers(0, 10**6),
    st.sampled_from(["\n", "\r\n", "\r", " \n\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([bytes, gzip.compress]),
)
def test_a_grid_reads_the_same_however_it_was_saved(saved, seed, end, encoding, pack):
    rng = np.random.default_rng(seed)
    free = rng.random(rng.integers(1, 9, 2)) < 0.5
    rows = ["".join(rng.choice(list(".GS" if c else "@OTW")) for c in row) for row in free]
    text = end.join(["type octile", f"height {len(rows)}", f"width {len(rows[0])}", "map", *rows])
    assert np.array_equal(load_grid(saved(pack(text.encode(encoding)))), free)


@given(st.integers(0, 40), st.integers(0, 3), st.text(max_size=3))
def test_damage_gives_a_result_or_a_message(saved, at, cut, text):
    with contextlib.suppress(BadInput):
        assert load_grid(saved(MAP[:at] + text + MAP[at + cut :])).shape == (2, 3)
    with contextlib.suppress(BadInput):
        for each in load_scenarios(saved(QUERY[:at] + text + QUERY[at + cut :]), FREE):
            assert np.less([each.start, each.goal], (3, 2)).all()


@pytest.mark.parametrize("version", ["", "version 1\n"])
def test_the_version_line_is_optional(saved, version):
    assert load_scenarios(saved(version + QUERY), FREE) == [Scenario((0, 0), (0, 1), 1.0)]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("image: a.pgm", "not a Moving AI map"),
        (MAP.replace("2", "5000"), "1 to 4096"),
        (MAP[:-4], "1 rows but a height of 2"),
        (MAP.replace("G", "x"), "line 5: 'x' is no terrain"),
        (MAP.replace("W", ""), "line 6: has 2 cells"),
        (MAP + ".\n" * 5000, "more than 4,100 lines"),
    ],
    ids=range(6),
)
def test_a_bad_map_is_explained(saved, text, complaint):
    with pytest.raises(BadInput, match=complaint):
        load_grid(saved(text))


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("version 1", "no scenarios"),
        ("0 a 3 2 0 0 0 1 1,0", "line 1: is not a scenario"),
        ("0 a 2 3 0 0 0 1 1", "for a map of 2 x 3"),
        ("0 a 3 2 0 0 0 2 1", "leaves the map"),
    ],
)
def test_a_bad_scenario_is_explained(saved, text, complaint):
    with pytest.raises(BadInput, match=complaint):
        load_scenarios(saved(text), FREE)
