"""Sampling planners over a configuration space of any dimension."""
