# No lidar: it finds itself by markers on the walls, and obstacles by a ring of sonars.
version: 1
wheels: {radius: 0.05, track: 0.30, ticks_per_turn: 2048}
body: {radius: 0.18}
limits: {speed: 0.35}
lidar: none
imu:
  mount: {z: 0.10}
camera:
  mount: {x: 0.15, z: 0.30}
  rate: 5
  markers: {width: 0.18}
rangers:
  front: {x: 0.18}
  front_left: {x: 0.156, y: 0.09, yaw: 0.524}
  front_right: {x: 0.156, y: -0.09, yaw: -0.524}
  half_left: {x: 0.09, y: 0.156, yaw: 1.047}
  half_right: {x: 0.09, y: -0.156, yaw: -1.047}
  left: {y: 0.18, yaw: 1.571}
  right: {y: -0.18, yaw: -1.571}
  rear: {x: -0.18, yaw: 3.142}
navigation: {localizer: markers}
