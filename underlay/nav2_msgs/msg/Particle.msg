# One guess at the robot's pose.
geometry_msgs/Pose pose
float64 weight
