"""Surfaces through the vertices of a sparse mesh. Start at table.py."""
