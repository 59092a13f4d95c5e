"""Finding things with a camera, steering the hand to them, and calibrating the camera.

    lens, stereo                             straightened frames, and their depth
    looking                                  the things and tables in one frame, found by:
    colours, markers, recognition, network   what a thing is known by
    tabletop, fitting, flat_pose             and where it is
    memory, tsdf                             what several looks add up to, for the arm's scene
    tracking, servo                          following a target, and steering the hand to it
    wall_markers, calibration                landmarks; the lens and its mount

`node` is the ROS node; `feed_node` gives it pictures, and each other `*_node` is one use of them.
"""
