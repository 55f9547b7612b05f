"""Choosing the vertices, triangles and colours of a sparse mesh. Start at triangulate.py."""
