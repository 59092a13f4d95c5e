"""Simulated robots, with the flaws of real ones. Begin at `simulation`; `node` is its ROS node.

The robot    `chassis`, `sensors`, `wall_camera`, `arm` and `power`, each with its `flaws`
Round it     a `world` with `props`, `gates`, a `crowd`, and the `company` of other robots
physics/     MuJoCo in place of the chassis, with `things` to handle
emulators/   serial devices, which a `bench` offers to the real bridges
gazebo/      a robot and a map as files for Gazebo
"""
