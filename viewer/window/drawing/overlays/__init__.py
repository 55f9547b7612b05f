"""Panels, labels and marks over the picture, as lists of sprites that are made afresh for each frame.

modes/picture.py puts them in order. They are built from widgets.py, style.py, text.py and fonts.py.
"""
