# A ROBOTIS TurtleBot3 Burger, with the measures of its URDF. It names no device, because
# turtlebot3_bringup gives `odom` and `scan` and takes `cmd_vel`: start that first.
version: 1
wheels: {radius: 0.033, track: 0.160, ticks_per_turn: 4096}
body:
  polygon: [[0.04, 0.09], [-0.04, 0.09], [-0.105, 0.07], [-0.105, -0.07], [-0.04, -0.09], [0.04, -0.09]]
limits: {speed: 0.22, acceleration: 1.0, turn_rate: 1.5, turn_acceleration: 3.0}
motors:
  stamped: true  # as enable_stamped_cmd_vel in its burger.yaml; Humble's takes a plain Twist
lidar:  # An LDS-01. For an LDS-02, the ranges are 0.16 and 8.
  mount: {x: -0.032, z: 0.182}
  beams: 360
  rate: 5
  range_min: 0.12
  range_max: 3.5
