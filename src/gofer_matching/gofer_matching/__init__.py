"""Likelihood fields and scan matching. No ROS."""
