"""Follows paths, and makes the short moves that free a stuck robot."""
