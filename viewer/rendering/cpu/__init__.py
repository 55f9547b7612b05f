"""Painting a plan in numpy: the reference, and the fallback without OpenGL."""
