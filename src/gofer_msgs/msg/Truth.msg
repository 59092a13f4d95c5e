# What really happened in the simulator. For reports and tests: no part of the stack subscribes.
std_msgs/Header header

float64[3] world_from_base  # x, y and yaw
uint32 contacts             # how often the robot has run into something so far
