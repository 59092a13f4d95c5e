"""Solves a g2o or TORO pose graph."""

import time
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from gofer_bringup import progress
from gofer_bringup.results import Result
from gofer_core.errors import BadInput
from gofer_mapping.graph_file import load_graph, save_graph
from gofer_mapping.graph_sifting import sift
from gofer_mapping.pose_graph import Undetermined, optimize


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("graph", type=Path, metavar="GRAPH", help="a planar g2o or TORO file")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help="the file for the solved graph: TORO if it ends in .toro or .graph, otherwise g2o",
    )
    parser.add_argument(
        "--robust", action="store_true", help="ignore loop edges that disagree with the rest"
    )


def run(given: Namespace) -> Result:
    if given.output and given.output.is_dir():
        raise BadInput(f"{given.output}: is a folder; give -o a file's name, like solved.g2o")
    with progress.status("optimizing"):
        graph = load_graph(given.graph)
        poses, edges, began = graph.poses, graph.edges, time.perf_counter()
        try:
            solution = sift(poses, edges) if given.robust else optimize(poses, edges, afresh=True)
        except Undetermined as error:
            raise BadInput(f"{given.graph}: {Undetermined(graph.ids[error.pose])}") from None
        except BadInput as error:
            raise BadInput(f"{given.graph}: {error}") from None
        seconds = time.perf_counter() - began
    ignored = graph.ids[edges.pairs[solution.weights == 0]].tolist()
    lines = [
        f"{len(poses):,} poses, {len(edges):,} edges: χ² {solution.chi2:,.3f} in {seconds:.3f} s"
    ]
    if given.robust:
        lines.append(f"Loop edges ignored: {len(ignored):,} of {edges.doubtful.sum():,}")
    if given.output:
        save_graph(given.output, replace(graph, poses=solution.poses))
        lines.append(f"Wrote {given.output}")
    facts = {"chi2": solution.chi2, "seconds": seconds, "poses": len(poses), "edges": len(edges)}
    return Result("\n".join(lines), {**facts, "ignored": ignored})
