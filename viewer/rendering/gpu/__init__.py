"""Painting a plan with OpenGL. Start with painter.py.

tiles.py makes a tile's arrays on any thread, uploads.py keeps them on the card, and programs.py puts the
shaders together.
"""
