"""The nodes of a tree that speak ROS. `base` has their base classes, and `registry` lists them."""
