"""A building as rooms, doors and routes, and what the robot believes and learns about them."""
