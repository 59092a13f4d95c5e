import math
from dataclasses import replace

import numpy as np
import pytest

from gofer_core.grid import FREE, OCCUPIED, Grid
from gofer_core.pose import Pose
from gofer_core.recording import Recording
from gofer_mapping.mapper import Mapper, MapperSettings
from gofer_mapping.offline import map_recording
from gofer_mapping.refining import refined
from gofer_mapping.resuming import NotFound

TURN = [Pose(0, 0, math.pi / 20)] * 10


def building(*boxes):
    """Free in each (left, low, right, high)."""
    cells = np.full((700, 900), OCCUPIED, np.int8)
    for left, low, right, high in (np.array(boxes) * 20).round().astype(int):
        cells[low:high, left:right] = FREE
    return Grid(cells, 0.05)


def worst(poses, truths):
    return max(pose.distance_to(truth) for pose, truth in zip(poses, truths, strict=True))


def offline(sweeps, start=None, graph=None, has_odometry=True):
    return map_recording(Recording(iter(sweeps), has_odometry), MapperSettings(), start, graph)


@pytest.fixture(scope="module")
def ring(record):
    """A loop of bare corridors, on one side of which odometry reads 10% long."""
    sides = (1, 1, 23, 3), (21, 1, 23, 15), (1, 13, 23, 15), (1, 1, 3, 15)
    grid = building(*sides, (3.5, 0.3, 4.5, 1), (5.2, 3, 6, 4))
    steps = [step for count in (100, 60, 100, 60, 30) for step in [Pose(0.2)] * count + TURN]
    sweeps, truths = record(grid, Pose(2, 2), steps[:-10], reach=4.0, slip=(1.0, 0.0))
    for k, sweep in enumerate(sweeps):
        slipped = Pose(5, 5, 1) @ Pose(0.02 * min(k, 100)) @ Pose(5, 5, 1).inverse()
        sweeps[k] = replace(sweep, odom_from_base=slipped @ sweep.odom_from_base)
    return sweeps, truths


@pytest.mark.parametrize("delay", [0, 7])
def test_a_loop_is_closed_and_redrawn_however_late_the_background_answers(ring, delay):
    jobs, errors = [], []
    mapper = Mapper(start=ring[1][0], in_background=lambda *job: jobs.append((len(errors), *job)))
    for sweep, truth in zip(*ring, strict=True):
        errors.append(mapper.update(sweep).distance_to(truth))
        if jobs and len(errors) > jobs[0][0] + delay:
            _, work, done = jobs.pop()
            done(work())
    assert errors[300] > 0.8
    assert errors[-1] < 0.05
    walls = mapper.grid().centres(mapper.grid().occupied())
    west = walls[(walls[:, 0] < 2.6) & (np.abs(walls[:, 1] - 3) < 1), 0]
    assert np.abs(west - 1).max() < 0.1


@pytest.mark.parametrize("spacing", [6, 20])
def test_two_identical_rooms_are_not_taken_for_one(record, spacing):
    rooms = [
        (x + dx, 4, x + dx + w, high)
        for x in (2, 2 + spacing)
        for dx, w, high in ((0, 4, 8), (0, 1, 9))
    ]
    doors = [(x, 3, x + 1, 4) for x in (3, 3 + spacing)]
    visit = [*TURN, *[Pose(0.2)] * 20, *TURN * 6, *[Pose(0.2)] * 20, *TURN]
    steps = visit + [Pose(0.2)] * (5 * spacing) + visit
    grid = building((1, 1, 40, 3), *rooms, *doors)
    sweeps, truths = record(grid, Pose(3.5, 2), steps, reach=5.0)
    assert worst(offline(sweeps, truths[0]).trajectory.poses, truths) < 0.02 * spacing + 0.03


def test_ten_times_the_driving_keeps_the_graph_as_small_and_as_true(lap):
    (sweeps, truths), sizes = lap, []
    mapper = Mapper(start=truths[0])
    for _ in range(20):
        assert worst(map(mapper.update, sweeps), truths) < 0.03
        sizes.append((len(mapper.graph), len(mapper.graph.edges)))
    assert (np.array(sizes[-1]) < 2.5 * np.array(sizes[1])).all()
    assert (np.array(sizes[-1]) < 1.2 * np.array(sizes[9])).all()


def test_every_sweep_has_its_pose_after_keyframes_were_merged(lap):
    mapped = offline(lap[0] * 6, lap[1][0])
    assert len(mapped.graph) < 4 * 40
    assert worst(mapped.trajectory.poses, lap[1] * 6) < 0.015


def test_scans_alone_are_enough(lap):
    blind = [replace(sweep, odom_from_base=Pose()) for sweep in lap[0]]
    assert worst(offline(blind, lap[1][0], has_odometry=False).trajectory.poses, lap[1]) < 0.02


def test_refining_mends_poses_that_the_edges_have_wrong(lap):
    graph = offline(lap[0], lap[1][0]).graph
    drift = np.linspace(0, 1, len(graph))[:, None] * (0.08, -0.06, 0.01)
    bent = replace(graph, poses=graph.poses + drift)
    steps = [tuple(bent.pose(i).inverse() @ bent.pose(j)) for i, j in graph.edges.pairs]
    bent = replace(bent, edges=replace(graph.edges, measurements=np.array(steps)))
    assert np.abs(refined(bent).poses - graph.poses).max() < 0.01


def test_motion_in_a_blackout_of_odometry_is_found(lap):
    sweeps, truths = lap
    missed = sweeps[30].odom_from_base @ sweeps[42].odom_from_base.inverse()
    later = [replace(each, odom_from_base=missed @ each.odom_from_base) for each in sweeps[42:]]
    poses = map(Mapper(start=truths[0]).update, sweeps[:31] + later)
    assert worst(poses, truths[:31] + truths[42:]) < 0.03


def test_sweeps_bent_by_turning_still_give_single_walls(record, room):
    steps = [Pose()] + ([Pose(0.1)] * 5 + [Pose(0.02, 0, 0.06)] * 25) * 3
    sweeps, truths = record(room, Pose(), steps, skew=2.0)
    grid = offline(sweeps, truths[0]).grid
    assert np.abs((np.abs(grid.centres(grid.occupied())) - (5, 4)).max(axis=1)).max() < 0.08


def test_a_first_scan_that_saw_nothing_does_not_blind_it(lap):
    sweeps = [replace(each, odom_from_base=Pose()) for each in [lap[0][0]] * 10 + lap[0][:30]]
    sweeps[0] = replace(sweeps[0], hits=np.empty((0, 2)))
    poses = offline(sweeps, lap[1][0], has_odometry=False).trajectory.poses
    moved = poses[10].inverse() @ poses[-1]
    assert moved.distance_to(lap[1][0].inverse() @ lap[1][29]) < 0.02


def test_a_saved_graph_is_continued_from_anywhere_in_it_but_not_from_elsewhere(lap, ring):
    sweeps, truths = lap
    graph = offline(sweeps[:70], truths[0]).graph
    mapped = offline(sweeps[50:], graph=graph)
    assert worst(mapped.trajectory.poses, truths[50:]) < 0.02
    assert len(mapped.graph) > len(graph)
    with pytest.raises(NotFound, match="give that pose"):
        offline(ring[0], graph=graph)
