"""The optional settings file, which docs/settings.md describes.

values.py holds what can be set, file.py reads it, and chords.py spells keys and buttons.
"""
