"""Poses, scans, grids, the robot file and file formats. No ROS. Begin at `pose` and `robot`.

Geometry        `pose`, `rigid`, `footprint`, `polyline`, `outlines`; `trajectory`, `frame_tree`
What is sensed  `scan` and its `deskew`; `rangers`, `sightings`; the `surroundings` to keep off
Maps            `grid`, `masks` and their `zones`; `map_file`, `marker_file`, `map_id`
The robot file  `robot`, with `devices`, `arm`, `sight` and `dock`; `models/`, `description`
Recordings      `recording`, from `carmen` or `bags/`; `mrclam`
Any input       `files`, `yaml_file`, `markup`, `table`, `image_file`; `settings`, `errors`
For all         `kernels` to compile hot loops, `kalman`, `plugins`, `stop_reasons`
"""
