"""`gofer run ratslife` with each strategy, timed until the game ends."""

import json
import os
import statistics
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from gofer_bringup import progress
from gofer_bringup.benchmarks.as_typed import reports
from gofer_bringup.benchmarks.contest import Table
from gofer_bringup.results import prepare_folder
from gofer_core.errors import BadInput
from gofer_core.files import read_text, write_whole
from gofer_core.json_text import parse_json

STRATEGIES = ("wandering", "wall_following", "mapping")
SEEDS = range(1, 21)
GAME = 900.0  # seconds
KEPT_IN = "GOFER_RUNS"  # names a folder of STRATEGY-SEED/report.json; those are not played again
FACTS = ("success", "sim_seconds", "contacts", "least_charge", "metres")
MAX_BYTES = 1_000_000


def run(data: Path | None) -> Table:
    method = (
        f"The default robot plays `ratslife` on {len(SEEDS)} seeds with each strategy. A game ends "
        f"after {GAME:g} s, or when the battery is empty, the robot touches something or its tree "
        "gives up. A robot that never feeds lasts 180 s."
    )
    return Table("the simulator's truth", method, [_row(strategy) for strategy in STRATEGIES])


def _row(strategy: str) -> dict[str, str | float]:
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        games = list(pool.map(partial(_game, strategy), SEEDS))
    lives = [min(game["sim_seconds"], GAME) for game in games]
    return {
        "strategy": strategy,
        "games": len(games),
        "survived": sum(game["success"] for game in games),
        "starved": sum(game["least_charge"] <= 0 for game in games),
        "contacts": sum(game["contacts"] for game in games),
        "mean_s": round(statistics.mean(lives)),
        "median_s": round(statistics.median(lives)),
        "least_s": round(min(lives)),
        "most_s": round(max(lives)),
        "mean_m": round(statistics.mean(game["metres"] for game in games)),
    }


def _game(strategy: str, seed: int) -> dict[str, Any]:
    folder = os.environ.get(KEPT_IN)
    kept = Path(folder, f"{strategy}-{seed}", "report.json") if folder else None
    if kept and kept.exists():
        return _read(kept)
    (game,) = reports(["run", "ratslife", "--headless", "--strategy", strategy], [seed])
    progress.say(f"{strategy}, seed {seed}: {game['sim_seconds']:.0f} s, {game['reason']}")
    if kept:
        prepare_folder(kept.parent)
        write_whole(kept, json.dumps(game))
    return game


def _read(path: Path) -> dict[str, Any]:
    try:
        game = parse_json(read_text(path, MAX_BYTES))
        return {name: game[name] + 0 for name in FACTS}
    except (ValueError, LookupError, TypeError):
        raise BadInput(f"{path}: is no report of a game; delete it to play again") from None
