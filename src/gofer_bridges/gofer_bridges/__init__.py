"""Serial devices. Each has a codec, which knows bytes alone, and a driver, which has a port."""
