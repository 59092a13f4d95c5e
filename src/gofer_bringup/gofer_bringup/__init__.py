"""Which nodes run where, and the command line."""
