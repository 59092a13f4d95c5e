<?xml version="1.0" encoding="UTF-8"?>
<!-- Without multicast, Fast DDS often misses a process that starts after another has stopped
     announcing itself, until that one's next announcement 3 s later. So each goes on for longer. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="gofer" is_default_profile="true">
    <rtps>
      <builtin>
        <discovery_config>
          <initialAnnouncements>
            <count>25</count>
            <period><sec>0</sec><nanosec>200000000</nanosec></period>
          </initialAnnouncements>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
