"""Builds maps from scans or from landmarks, and serves saved ones. Begin at `slam` or `surveyor`.

From scans      `slam` has the `tracker` (with `straightening`) add keyframes to a `graph`, and
                closes `loops`. `mapper` runs it as the robot drives, and draws `beams` into an
                `occupancy` grid; `offline` runs it on a recording, and adds `refining`. `saving`
                and `resuming` let it go on later.
From landmarks  `landmark_slam` tells the `landmark_filter` which sighting is which, and keeps a
                `survey` to solve as a graph. `surveyor` runs it as the robot drives, and draws an
                `echo_map`; `landmark_replay` runs it on a recording.
Both use        `pose_graph`, the optimiser, with `graph_edges`, `graph_guess`, `graph_sifting`,
                `graph_file` and `block_cholesky`; and `growth` for their grids.

Only `node`, `surveyor_node` and `server_node` import ROS.
"""
