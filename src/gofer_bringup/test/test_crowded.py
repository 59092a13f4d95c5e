from gofer_bringup.benchmarks.crowded import trial


def test_among_people_and_moved_furniture_the_pose_is_kept_and_its_doubt_is_honest():
    figures = trial(seconds=100, seed=0)
    assert figures["metres"] > 20
    assert figures["sweeps"] > 950
    assert figures["lost"] == 0
    assert figures["rmse_mm"] < 10
    assert 0.9 <= figures["in_95%_ellipse"] <= 0.99
