"""Finds the robot on a known map. Each method's `update` gives a `localizer.Estimate`.

By particles  `localizer` keeps each rival `hypothesis`: a `cloud` of `particles` that `motion`
              moves and the `site` weighs, by a field or by `rays`. `candidates` searches the map.
By lines      `by_lines` follows the map's `wall_lines` with a Kalman filter.
By markers    `by_markers` does so with a camera's sightings.

`memory` keeps the last pose. Only `base_node`, `node` and `landmark_node` import ROS.
"""
