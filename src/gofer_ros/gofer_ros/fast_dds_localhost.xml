<?xml version="1.0" encoding="UTF-8"?>
<!-- As fast_dds.xml but for the locators: Fast DDS's files cannot include each other. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <!-- Without multicast, Fast DDS often misses a process that starts after another has stopped
       announcing itself, until that one's next announcement 3 s later. So each goes on for longer. -->
  <participant profile_name="gofer" is_default_profile="true">
    <rtps>
      <!-- With discovery kept to this machine, ROS always adds shared memory. This offers only UDP. -->
      <defaultUnicastLocatorList><locator><udpv4/></locator></defaultUnicastLocatorList>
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

  <!-- A new reader counts all that a writer of its own process has ever sent against its limit of
       5,000 samples, and is then deaf to it. Zero lifts that limit; a queue's depth still holds. -->
  <data_reader profile_name="gofer_reader" is_default_profile="true">
    <topic>
      <resourceLimitsQos>
        <max_samples>0</max_samples>
        <max_instances>0</max_instances>
        <max_samples_per_instance>0</max_samples_per_instance>
      </resourceLimitsQos>
    </topic>
  </data_reader>
</profiles>
