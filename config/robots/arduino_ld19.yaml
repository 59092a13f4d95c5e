# A home-built base: an Arduino that runs ros_arduino_bridge, an LD19 and a WitMotion IMU.
# Copy it, and put in your own measures and your ports from `ls /dev/serial/by-id`.
version: 1
wheels: {radius: 0.034, track: 0.22, ticks_per_turn: 1980}
body: {radius: 0.15}
limits: {speed: 0.35, acceleration: 0.8, turn_rate: 1.5, turn_acceleration: 3.0}
motors:
  model: arduino
  port: /dev/ttyACM0
lidar:
  model: ld19
  port: /dev/ttyUSB0
  mount: {z: 0.15}
imu:  # Leave this out if there is none.
  model: witmotion
  port: /dev/ttyUSB1
  mount: {z: 0.06}
