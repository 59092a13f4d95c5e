"""`gofer optimize` against GTSAM, on each graph in `posegraph/`."""

from functools import partial
from pathlib import Path

from gofer_bringup.benchmarks.contest import Table, find_data, load_peer, race, speeds
from gofer_bringup.benchmarks.gtsam_graph import GtsamGraph
from gofer_mapping.graph_file import load_graph
from gofer_mapping.pose_graph import optimize

ROUNDS = 5
METHOD = (
    f"Median CPU time of {ROUNDS} solves in turn, without reading the file. The peer is "
    "Levenberg-Marquardt as it comes. Both solutions are scored by g2o's error, which Gofer "
    "minimises (chi2), and by its logarithm, which GTSAM minimises (log chi2)."
)


def run(data: Path) -> Table:
    gtsam, peer = load_peer("gtsam", "gtsam")
    table = Table(peer, METHOD, [])
    for path in find_data(data, "posegraph/*"):
        graph = load_graph(path)
        solve = partial(optimize, graph.poses, graph.edges, afresh=True)
        rival = GtsamGraph(gtsam, graph)
        ours, theirs = race(solve, rival.solve, ROUNDS)
        table.rows.append(
            {
                "graph": path.name.partition(".")[0],
                **speeds(ours.seconds, theirs.seconds),
                "chi2": ours.result.chi2,
                "peer_chi2": float(graph.edges.chi2(theirs.result).sum()),
                "log_chi2": rival.chi2(ours.result.poses),
                "peer_log_chi2": rival.chi2(theirs.result),
            }
        )
    return table
