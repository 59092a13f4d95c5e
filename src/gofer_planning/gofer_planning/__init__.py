"""Costmaps, and paths across them. Begin at `planner.plan`.

The costmap   `costmap` joins the map with `obstacles`, `echoes` and `zones` into a `snapshot`.
A path        `planner` checks the `ends`, runs one of the `planners`, and has `smoothing` finish.
              Before one of the `failures` it looks again at `narrows`. `route` keeps a path while
              it is good, `legs` joins several, and `given_paths` checks a client's.
The searches  `search` (A*), `dstar`, `quadtree`, `voronoi`, `potential`; `heading` over its
              `lattice`; `sampled` over `sampling/`; `jumps` for the grids of `moving_ai`.
Where to go   `frontiers` with `sight` to explore; `coverage` with `covering/` to sweep a floor.
The building  `topology/` has rooms, doors and learned routes, from a `skeleton` and a `graph`;
              `polygons` outlines the obstacles.

Only `node` and the `*_node` parts that it holds import ROS.
"""
