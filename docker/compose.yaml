# From the repository's root:
#     docker compose -f docker/compose.yaml up sim
#     ROBOT=$PWD/my_robot.yaml docker compose -f docker/compose.yaml up robot
# Both serve the console at http://127.0.0.1:8800/. For a phone, add to the command: --console, 0.0.0.0
name: gofer

x-gofer: &gofer
  image: gofer
  build: {context: .., dockerfile: docker/Dockerfile}
  init: true
  # DDS finds its peers by multicast, and may talk to those on this machine through shared memory.
  network_mode: host
  ipc: host
  environment: [ROS_DOMAIN_ID, ROS_AUTOMATIC_DISCOVERY_RANGE]
  stop_grace_period: 40s  # the mapper saves first

services:
  sim:
    <<: *gofer
    profiles: [sim]
    command: [gofer, demo]
    volumes: [data:/data]

  robot:
    <<: *gofer
    profiles: [robot]
    command: [gofer, up, --robot, /robot.yaml]  # once it has a map, add: --map, /data/...
    restart: unless-stopped
    volumes:
      - data:/data
      - ${ROBOT:-../config/robots/arduino.yaml}:/robot.yaml:ro
      # Not `devices:`, which would lose a device that is unplugged and plugged in again.
      - /dev:/dev
    device_cgroup_rules:
      - c 166:* rw  # ttyACM
      - c 188:* rw  # ttyUSB
      - c 204:* rw  # ttyAMA, on a Raspberry Pi's pins

volumes:
  data:
