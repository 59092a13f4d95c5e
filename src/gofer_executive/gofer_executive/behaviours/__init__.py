"""Ways to drive that need no map: each turns one scan into one velocity. No ROS."""
