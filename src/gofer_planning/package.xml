<?xml version="1.0"?>
<package format="3">
  <name>gofer_planning</name>
  <version>0.1.0</version>
  <description>Costmaps, and paths across them.</description>
  <maintainer email="maintainers@gofer.example">Gofer maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>gofer_core</exec_depend>
  <exec_depend>gofer_msgs</exec_depend>
  <exec_depend>gofer_ros</exec_depend>
  <exec_depend>nav2_msgs</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-opencv</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
