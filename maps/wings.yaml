# An invented floor of 14 x 12 m: two wings, joined by a winding corridor and by a longer one.
image: wings.png
resolution: 0.05
origin: [0.0, 0.0, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
