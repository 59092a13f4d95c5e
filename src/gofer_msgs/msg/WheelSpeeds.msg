# What the drive asks of the motors, in rad/s. Positive rolls the robot forward.
std_msgs/Header header

float64 left
float64 right
