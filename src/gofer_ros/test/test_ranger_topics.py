import math

import pytest
from sensor_msgs.msg import Range

from gofer_core.errors import BadInput
from gofer_ros.rangers import distance_of


@pytest.mark.parametrize(
    ("sent", "meant"), [(0.5, 0.5), (2.0, math.inf), (math.inf, math.inf), (-math.inf, -math.inf)]
)
def test_a_reading_means_what_rep_117_and_common_drivers_mean(sent, meant):
    assert distance_of(Range(range=sent, max_range=2.0)) == meant


@pytest.mark.parametrize("sent", [math.nan, 0.0, -1.0])
def test_a_failed_reading_is_not_taken_for_open_space(sent):
    with pytest.raises(BadInput, match="is no reading"):
        distance_of(Range(range=sent, max_range=2.0))
