# To and fro between two rooms. The shorter corridor is mostly blocked, which the robot learns.
version: 1
rooms: [west, east]
steps:
  - patrol: {places: [east, west], rounds: 4}
simulation:
  robot: learner
  world: wings
  start: [1.9, 5.8, 0.0]
  gates: [{wall: [7.0, 0.2, 7.0, 1.6], shut: 0.7, period: 60}]
