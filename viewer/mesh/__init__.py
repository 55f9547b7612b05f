"""A picture as a mesh. Start with diagonals.py, which is the method itself.

grids.py holds the vertices, tiles.py cuts them up, and strips.py indexes their triangles. pyramid.py makes
the coarser grids for shrunken views, with filters.py. piecemeal.py and sections.py hold the finer ones that
refiners and users' models make.
"""
