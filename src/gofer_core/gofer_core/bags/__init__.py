"""ROS 1 and ROS 2 bags, read front to back.

The usual readers begin at the index at a file's end, which a recording that was cut off lacks. So
the containers are read here, and `rosbags` decodes the messages in them.
"""
