version: 1
rooms:
  lobby: [3.0, 2.2]
  kitchen: [8.6, 1.6]
  store: [17.6, 2.6]
  hall: [13.0, 5.0]
  meeting_room: [3.5, 7.1]
  study: [4.6, 11.9]
  office: [10.0, 11.7]
  library: [15.9, 11.6]
doors:
  side_door: [7.0, 2.7]
  kitchen_door: [8.7, 4.0]
  lobby_door: [1.2, 4.0, 4.6, 4.0]  # too wide to be found, so it is drawn
