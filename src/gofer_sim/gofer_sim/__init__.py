"""A planar simulator with the flaws of a real robot."""
