"""Gofer against its peers. A benchmark is a module here, with `run(data: Path) -> Table`."""

BENCHMARKS = {
    "optimize": "solving pose graphs, against GTSAM",
    "matching": "placing one scan on the map, against slam_toolbox's matcher",
    "localization": "the particle filter, against vectorised NumPy; and the global search",
    "crowded": "localization among people and moved furniture, against the truth",
}
