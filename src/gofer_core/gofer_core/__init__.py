"""Poses, scans, grids, the robot file and file formats. No ROS."""
