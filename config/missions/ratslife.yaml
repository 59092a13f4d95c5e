# Stay alive for 15 minutes in an unknown maze, on four feeders. docs/docking.md has the rules.
version: 1
steps:
  - tree: ratslife
simulation:
  world: maze
  map: none
  start: [3.25, 4.55, 0.0]
  battery: {seconds: 180}
  docks:
    - {at: [0.36, 7.15, 3.1416], feed: 60, dark: 180}
    - {at: [7.15, 6.14, 1.5708], feed: 60, dark: 180}
    - {at: [7.44, 0.65, 0.0], feed: 60, dark: 180}
    - {at: [0.65, 2.24, 1.5708], feed: 60, dark: 180}
  strategies:
    mapping: ratslife
    wandering: ratslife_wandering
    wall_following: ratslife_wall_following
