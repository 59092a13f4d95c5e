"""Turns velocity commands into wheel speeds that are safe to follow."""
