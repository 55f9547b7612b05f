"""Saving a quarter turn or a flip in a picture's own file, with every value kept. Start at `in_place.py`.

JPEG, AVIF and HEIC get a new orientation in their headers. In other formats the samples themselves move.
"""
