# The default robot, which learns from its trips which corridors to avoid.
version: 1
wheels: {radius: 0.05, track: 0.30, ticks_per_turn: 2048}
body: {radius: 0.18}
limits: {speed: 0.5, acceleration: 1.0, turn_rate: 1.5, turn_acceleration: 3.0}
lidar:
  mount: {z: 0.20}
  beams: 360
  rate: 10
  range_max: 12
imu:
  mount: {z: 0.10}
navigation: {routes: learned}
