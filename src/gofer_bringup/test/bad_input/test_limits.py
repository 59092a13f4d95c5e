"""The limits whose files are small. `gofer bench limits` tries them all."""

import pytest

from gofer_bringup.benchmarks.limits import LIMITS
from gofer_core.errors import BadInput

LARGE = ("MRCLAM", "g2o")
SMALL = [n for n, each in LIMITS.items() if each.most <= 5e6 and not any(w in n for w in LARGE)]


@pytest.mark.parametrize("name", SMALL)
def test_a_file_at_its_limit_is_read_and_one_past_it_is_refused(name, tmp_path):
    limit = LIMITS[name]
    limit.write(path := tmp_path / limit.file, limit.most)
    limit.read(path)
    limit.write(path, limit.most + 1)
    with pytest.raises(BadInput, match=f"{limit.most:,}|{limit.most}"):
        limit.read(path)
