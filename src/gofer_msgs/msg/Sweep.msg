# One lidar scan as points in the base frame, corrected for the robot's motion during the scan.
# The stamp is the time of the last beam.
std_msgs/Header header

float64[3] odom_from_base  # x, y and yaw at the stamp
float64[2] sensor          # x and y of the lidar
float32[] hits             # x and y of each return, in beam order
float32[] misses           # x and y of the far end of each beam that saw nothing
