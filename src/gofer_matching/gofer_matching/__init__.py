"""Setting what is sensed against what is known, for localizing, mapping and docking. No ROS.

A scan on a grid   `likelihood_field` scores poses, `search` finds the best in a window, and
                   `matcher` refines it against the grid's `surfaces`.
A scan on scans    `walls` fuses them with no grid, and matches to that.
Shapes in a scan   `lines`, and the `docks` that two of them make.
Landmarks          `pose_filter`, the Kalman filter of a pose; `glimpses`, those seen lately.
Odometry           `steps` measures it, and `coasting` guesses what it missed.
"""
