"""Surfaces through the vertices of a sparse mesh.

Start at table.py, which names them. Each takes a mesh, and returns a function from points to colours.
"""
