"""What `doctor` and `calibrate` share: hearing a real robot, moving it a little, and findings."""
