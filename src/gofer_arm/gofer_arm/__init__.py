"""Kinematics, motion planning and handling for any serial arm.

    chain, ik, descent           where the joints put the tool, and the joints for a pose
    collision                    the arm as spheres, and the proof that a motion is free
    planner, straight, timing    a free path or a straight line, timed as a `trajectory`
    rig, surroundings, motions   a robot's arm in its scene, and what it may do in `balance`
    pilot, jog, grip             the setpoints of each instant
    grasps, stance, insertion    how to take a thing, from where, and a peg by `touch`

`node` is the ROS node; each `*_node` is one group of its actions and services.
"""
