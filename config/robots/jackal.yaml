# The Clearpath Jackal of the BARN challenge, taken as a differential drive.
version: 1
wheels: {radius: 0.098, track: 0.376, ticks_per_turn: 78000}
body: {length: 0.46, width: 0.42}
limits: {speed: 2.0, acceleration: 3.0, turn_rate: 3.0, turn_acceleration: 8.0}
lidar:
  mount: {z: 0.30}
  field_of_view: 4.712389  # 270°
  beams: 720
  rate: 20
  range_max: 10
imu:
  mount: {z: 0.10}
