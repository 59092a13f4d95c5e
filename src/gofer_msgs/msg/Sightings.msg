# The wall markers in one picture, as seen from the base. A picture with none is told too.
std_msgs/Header header

float64[3] odom_from_base  # x, y and yaw at the stamp
int32[] numbers            # of each marker
float64[] points           # x and y of each marker's middle, in the base frame
float64[] covariances      # xx, xy and yy of each point
