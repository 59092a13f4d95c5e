# A round of the corridors with no lidar, by the markers in maps/office.markers.yaml.
version: 1
places:
  lobby: [3.0, 2.2]
  lounge: [13.0, 5.0]
  north: [10.0, 9.3]
  west: [1.0, 7.0]
steps:
  - patrol: {places: [lounge, north, west, lobby], rounds: 1}
simulation:
  robot: camera_only
  world: office
  start: [3.0, 2.2, 0.0]
