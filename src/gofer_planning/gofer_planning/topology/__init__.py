"""A building as rooms, doors and routes, and what the robot believes and learns about them.

Found in a map  `rooms` cuts the `floor` at its `doorways`, and `names` labels them.
Believed        `whereabouts` and `doors`, each by the Bayes filter in `belief`.
Learned         `guide` times each `trip` over the `route_graph`, corrects a `policy`, keeps the
                `experience`, and steers any planner by `barriers`.
"""
