"""Turns velocity commands into wheel speeds that are safe to follow.

`drive` is the whole decision: the `arbiter` says whose command counts, `limits` and the collision
`guard` cut it down, and silence, a `stall` or the emergency stop ends it. `node` puts that on
the graph. `tether` and `tether_node` are the link from a workstation.
"""
