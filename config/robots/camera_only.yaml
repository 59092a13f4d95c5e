# Wheels and one camera. Nothing senses obstacles, so it is for a floor that matches its map.
version: 1
wheels: {radius: 0.05, track: 0.30, ticks_per_turn: 2048}
body: {radius: 0.18}
limits: {speed: 0.25}
lidar: none
camera:
  mount: {x: 0.15, z: 0.30}
  rate: 5
  markers: {width: 0.18}
navigation: {localizer: markers, unguarded: true}
