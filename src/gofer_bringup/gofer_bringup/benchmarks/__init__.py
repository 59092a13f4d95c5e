"""Gofer against its peers. A benchmark is a module here, with `run(data: Path) -> Table`."""

BENCHMARKS = {
    "optimize": "solving pose graphs, against GTSAM",
    "matching": "placing one scan on the map, against slam_toolbox's matcher",
    "grid": "searching a grid, against pyastar2d",
    "localization": "the particle filter, against vectorised NumPy; and the global search",
    "errands": "200 errands in the maps of real buildings, against the truth",
    "people": "100 errands among ten people, against the truth",
    "load": "CPU and memory while navigating in real time",
    "start": "the start of each command, against a bare Python with NumPy and rclpy",
    "scaling": "time and memory at ten times the usual map, log and particles",
    "limits": "each reader at its limit and past it, with capped memory and time",
    "control": "a step of the predictive controller, against vectorised NumPy",
    "crowded": "localization among people and moved furniture, against the truth",
    "sampling": "informed RRT*, against OMPL and the exact shortest path",
    "coverage": "paths that sweep a floor, against its area",
    "exploration": "mapping three buildings unaided, against their true floor",
    "ik": "inverse kinematics, against TRAC-IK; forward, against Pinocchio",
    "arm": "planning an arm's motions, against OMPL's RRTConnect",
    "docking": "entering a dock, against the truth; and false docks in real scans",
    "handling": "the missions fetch, sort and insert on 20 seeds, against the truth",
    "eye": "visual servoing and hand-eye calibration, against the truth",
    "landmarks": "mapping landmarks from a recorded camera, against motion capture",
    "planners": "every planner's time, length and clearance, in the maps of real buildings",
    "routes": "trips by learned routes, against the shortest",
    "ratslife": "how long each strategy survives in the maze, on 20 seeds",
}
WITHOUT_DATA = ("handling", "eye", "routes", "ratslife", "start", "limits")
