import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from gofer_core.errors import BadInput
from gofer_core.pose import Pose, wrap
from gofer_mapping import block_cholesky
from gofer_mapping.block_cholesky import BlockSystem
from gofer_mapping.graph_file import load_graph
from gofer_mapping.graph_sifting import sift
from gofer_mapping.pose_graph import Edges, Undetermined, optimize

seeds = st.integers(0, 2**32)


def random_pairs(rng, nodes, count):
    first = rng.integers(nodes, size=count)
    return np.column_stack([first, (first + rng.integers(1, nodes, size=count)) % nodes])


def random_graph(rng, nodes, noise):
    truth = rng.uniform(-3, 3, (nodes, 3))
    chain = np.column_stack([np.arange(nodes - 1), np.arange(1, nodes)])
    pairs = np.vstack([chain, random_pairs(rng, nodes, nodes)])
    steps = np.array([list(Pose.of(truth[i]).inverse() @ Pose.of(truth[j])) for i, j in pairs])
    roots = rng.normal(size=(len(pairs), 3, 3))
    information = roots @ roots.transpose(0, 2, 1) + np.eye(3)
    doubtful = np.arange(len(pairs)) >= len(chain)
    return truth, Edges(pairs, steps + rng.normal(0, noise, steps.shape), information, doubtful)


def plain_errors(poses, edges):
    return np.array(
        [
            list(Pose.of(step).inverse() @ Pose.of(poses[i]).inverse() @ Pose.of(poses[j]))
            for (i, j), step in zip(edges.pairs, edges.measurements, strict=True)
        ]
    )


def line(pairs, lengths, doubtful=None, information=(1, 1, 1)):
    matrices = [np.diag(information)] * len(pairs)
    return Edges(pairs, [[x, 0, 0] for x in lengths], matrices, doubtful or [False] * len(pairs))


def test_three_steps_share_the_error_of_their_closing_edge():
    edges = line([[0, 1], [1, 2], [2, 3], [0, 3]], [1, 1, 1, 2.7])
    solution = optimize(np.zeros((4, 3)), edges)
    assert solution.poses[:, 0] == pytest.approx([0, 0.925, 1.85, 2.775])
    assert solution.chi2 == pytest.approx(4 * 0.075**2)


@given(seeds, st.integers(2, 40))
def test_the_sparse_solver_agrees_with_dense_algebra(seed, nodes):
    rng = np.random.default_rng(seed)
    pairs = random_pairs(rng, nodes, rng.integers(3 * nodes))
    between, dense = rng.normal(size=(len(pairs), 3, 3)), np.zeros((nodes, 3, nodes, 3))
    for (i, j), block in zip(pairs, between, strict=True):
        dense[i, :, j] += block
        dense[j, :, i] += block.T
    roots = rng.normal(size=(nodes, 3, 3))
    diagonal = roots @ roots.transpose(0, 2, 1) + np.eye(3) * (1 + abs(dense).sum((2, 3)).max())
    dense[range(nodes), :, range(nodes)] = diagonal
    inverse = np.linalg.inv(dense.reshape(3 * nodes, -1))
    system, right = BlockSystem(nodes, pairs), rng.normal(size=(nodes, 3))
    system.factor(diagonal.reshape(-1, 9), between.reshape(-1, 9))
    assert system.solve(right).ravel() == pytest.approx(inverse @ right.ravel())

    asked, rows = random_pairs(rng, nodes, 3), rng.normal(size=(3, 3, 6))
    for pair, side, found in zip(asked, rows, system.projected_inverse(asked, rows), strict=True):
        at = (3 * pair[:, None] + np.arange(3)).ravel()
        assert found == pytest.approx(side @ inverse[np.ix_(at, at)] @ side.T)


@given(seeds, st.integers(2, 30))
def test_parts_are_the_connected_components(seed, nodes):
    pairs = random_pairs(np.random.default_rng(seed), nodes, nodes * 2 // 3)
    _, labels = connected_components(coo_matrix((np.ones(len(pairs)), pairs.T), (nodes, nodes)))
    lowest = [list(labels).index(label) for label in labels]
    assert line(pairs, np.ones(len(pairs))).parts(nodes).tolist() == lowest


@pytest.mark.parametrize("seed", range(5))
def test_the_optimum_is_that_of_a_general_solver(seed):
    truth, edges = random_graph(np.random.default_rng(seed), 8, noise=0.05)
    roots = np.linalg.cholesky(edges.information)

    def whitened(free):
        errors = plain_errors(np.vstack([truth[0], free.reshape(-1, 3)]), edges)
        return np.einsum("mij,mi->mj", roots, errors).ravel()

    oracle, solution = least_squares(whitened, truth[1:].ravel()), optimize(truth, edges)
    assert solution.chi2 == pytest.approx(2 * oracle.cost, rel=1e-6)
    assert wrap(solution.poses[1:].ravel() - oracle.x) == pytest.approx(0, abs=1e-3)
    assert (solution.poses[0] == truth[0]).all()


@given(seeds, st.integers(2, 30))
def test_exact_edges_give_the_truth_with_no_start_and_no_descent(seed, nodes):
    truth, edges = random_graph(np.random.default_rng(seed), nodes, noise=0)
    found = optimize(np.tile(truth[0], (nodes, 1)), edges, afresh=True, iterations=0)
    assert found.poses == pytest.approx(truth, abs=1e-6)


def test_only_doubtful_edges_lose_weight_and_only_when_asked():
    pairs, lengths = [[0, 1], [1, 2], [0, 2], [0, 2]], [1, 1, 2, 30]
    start = np.array([[0, 0, 0], [1, 0, 0], [2, 0, 0]])
    doubted = line(pairs, lengths, [False, False, True, True], (100, 100, 100))
    solution = optimize(start, doubted, robust=True)
    assert solution.poses == pytest.approx(start, abs=1e-3)
    assert solution.weights == pytest.approx([1, 1, 1, 0], abs=1e-3)
    assert optimize(start, doubted).poses[2, 0] == pytest.approx(13.2)
    assert optimize(start, line(pairs, lengths), robust=True).poses[2, 0] == pytest.approx(13.2)


def test_a_part_that_hangs_by_a_disbelieved_edge_is_still_solved():
    edges = line([[0, 1], [1, 2]], [1e5, 1], [True, False], (1e4, 1e4, 1e4))
    poses = optimize(np.zeros((3, 3)), edges, robust=True).poses
    assert poses[2] - poses[1] == pytest.approx([1, 0, 0], abs=1e-6)


def test_a_single_pose_stays():
    assert optimize([[1, 2, 3]], line([], [])).poses.tolist() == [[1, 2, 3]]


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        (line([[0, 1]], [1]), "do not tie pose 2"),
        (line([[0, 1], [1, 2]], [1, 1], information=(1, 0, 1)), "do not tie pose"),
        (line([[0, 1], [1, 3]], [1, 1]), "not among the 3"),
        (line([[0, 1], [2, 2]], [1, 1]), "to itself"),
        (line([[0, 1], [1, 2]], [1, np.nan]), "not finite"),
    ],
)
@pytest.mark.parametrize("solve", [optimize, sift])
def test_a_graph_with_no_answer_is_refused(solve, edges, message):
    with pytest.raises(Undetermined if "tie" in message else BadInput, match=message):
        solve(np.zeros((3, 3)), edges)


def test_a_graph_whose_factor_would_fill_the_memory_is_refused(monkeypatch):
    monkeypatch.setattr(block_cholesky, "MAX_BLOCKS", 1000)
    with pytest.raises(BadInput, match="too entangled"):
        optimize(*random_graph(np.random.default_rng(0), 300, noise=0))


def test_sifting_joins_parts_that_only_doubtful_edges_tie():
    edges = line([[0, 2], [1, 3], [0, 3]], [2, 2, 3], [True] * 3)
    assert sift(np.zeros((4, 3)), edges).poses[:, 0] == pytest.approx([0, 1, 2, 3])


@pytest.mark.parametrize(
    ("name", "chi2"),
    [("intel", 45.00), ("M3500_g2o", 146.08), ("city10000", 511.99), ("MIT", 41.17)],
)
def test_public_graphs_reach_their_best_known_chi2(data, name, chi2):
    graph = load_graph(data / "posegraph" / f"{name}.g2o.gz")
    assert optimize(graph.poses, graph.edges, afresh=True).chi2 == pytest.approx(chi2, abs=0.01)


@pytest.mark.parametrize("name", ["CSAIL", "MIT", "M3500", "killian", "intel", "city10000"])
def test_a_tenth_of_false_loops_changes_nothing(data, name):
    graph, rng = load_graph(next(data.glob(f"posegraph/{name}*"))), np.random.default_rng(0)
    loops = np.flatnonzero(graph.edges.doubtful)
    edges = graph.edges[np.r_[: len(graph.edges), rng.choice(loops, len(loops) // 10)]]
    false = np.arange(len(edges)) >= len(graph.edges)
    edges.pairs[false] = random_pairs(rng, len(graph.poses), false.sum())
    solution, clean = sift(graph.poses, edges), optimize(graph.poses, graph.edges, afresh=True)
    assert (solution.weights == ~false).all()
    assert solution.poses[:, :2] == pytest.approx(clean.poses[:, :2], abs=0.05)
