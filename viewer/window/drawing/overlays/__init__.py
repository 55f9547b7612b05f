"""Panels, labels and marks over the picture, as lists of sprites that are made afresh for each frame.

Start at overlay.py, which puts them in order. style.py, text.py and fonts.py are what they are built from.
"""
