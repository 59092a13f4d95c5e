"""A working day in simulation, with everything going wrong."""
