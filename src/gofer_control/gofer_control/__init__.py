"""Follows paths, enters docks, and makes the short moves that free a stuck robot.

Each motion (`follower`, `moves`, `docking`) is given the pose and the obstacles twenty times a
second, and answers with a `step`.

    course                       the path, and its speed limits
    mppi, rollouts; pursuit      the two laws that steer along it, until `arrival` takes over
    lookout, views, tracking     what has been seen to be empty, and what moves: the `scene`
    governor, dynamics           what is wanted, cut down to what is smooth and can be stopped

`node` serves the motions as actions.
"""
