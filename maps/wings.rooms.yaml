version: 1
rooms:
  west: [1.9, 5.8]
  east: [12.1, 5.8]
  winding_corridor: [7.0, 0.9]
  long_corridor: [7.0, 11.3]
