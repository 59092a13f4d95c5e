"""Finds the robot on a known map with a particle filter."""
