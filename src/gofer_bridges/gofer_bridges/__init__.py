"""Serial devices. Each has a codec, which knows bytes alone, and a driver, which has a port.

    link, codec                 the port and its thread; packets in a damaged stream
    models                      from the robot file's `model` to its driver
    motors                      on a `board`, `arduino` or `roboclaw`; `encoders`, `speed_loop`
    lidars                      `ldrobot` and `rplidar`, whose beams `turns` makes scans of
    witmotion, bno055           IMUs, which give `inertial` samples
    servos                      an arm's, in the packets of `feetech`
    captures                    what recorded bytes hold

Each `*_node` puts one kind of device on its topics.
"""
