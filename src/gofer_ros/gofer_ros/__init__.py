"""What every Gofer node shares. Begin at `node`, which a `process` runs.

Talking      `qos`, `action_server`, `action_client`, `answers`, `tf`, `stamps`
Settings     `parameters`, `masks`
Messages     `convert` in the plane and `spatial` in space; and a module for each shared topic,
             such as `velocity_topic`, `arm_topics`, `pictures` and `doubt`
Running      `timers`, `interrupts`, `fast_dds`, and `handover` for restarts
Simulation   `lockstep` advances time by the `ledger`, in a `domain` of its own
"""
