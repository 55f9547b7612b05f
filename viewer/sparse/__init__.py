"""Sparse meshes: a picture as a few chosen vertices, and the triangles between them.

Start at mesh.py. building/ makes a mesh from a picture, and interpolators/ fills one in. triangles.py,
polygons.py and delaunay.py are the geometry that both use.
"""
