"""Builds occupancy maps from scans, and serves saved ones."""
