"""`gofer doctor` and `gofer calibrate`: hearing a real robot, moving it a little, and findings.

A `visit` starts its bridges and a `probe_node`, and moves it if the `owner` agrees. The doctor's
`checks` at rest and its `verdict` on the wiring give `findings`. `base_calibration` and
`camera_calibration` give changes to the robot file; the second takes its pictures in a studio.
"""
