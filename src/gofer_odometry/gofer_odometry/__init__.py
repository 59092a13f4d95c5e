"""Dead reckoning from the wheels and a gyro, and finding out how a base is really built.

While it drives, the `odometer` takes the readings, `fusion` weighs wheels against gyro, and
`dead_reckoning` adds up the arcs. `node` publishes that, and each scan without its skew.

In the workshop, a `trial` makes short moves between two `views` of the lidar. From those, `wiring`
finds what is the wrong way round, and `calibration` the true dimensions.
"""
