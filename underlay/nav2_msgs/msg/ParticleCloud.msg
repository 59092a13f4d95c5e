# The belief of a particle filter.
std_msgs/Header header
Particle[] particles
