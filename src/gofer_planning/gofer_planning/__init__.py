"""Costmaps, and paths across them."""
