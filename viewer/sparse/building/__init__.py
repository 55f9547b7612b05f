"""Making a sparse mesh from a picture.

Start at triangulate.py. insertion.py chooses the vertices, fitting.py their colours, and flips.py the
diagonals.
"""
