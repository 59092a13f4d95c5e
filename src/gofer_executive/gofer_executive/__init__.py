"""The behaviour tree that takes the robot to its goals."""
