"""Dead reckoning from the wheels, and scans corrected for the robot's motion."""
