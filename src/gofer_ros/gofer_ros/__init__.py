"""What every Gofer node shares: a base class, transforms, QoS and conversions."""
