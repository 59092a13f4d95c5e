# From the lobby to the lounge with no map and no planner. docs/behaviours.md tells how.
version: 1
places:
  goal: [14.0, 4.9]
steps:
  - tree: bug2
simulation:
  world: office
  map: none
  start: [3.0, 2.2, 0.0]
