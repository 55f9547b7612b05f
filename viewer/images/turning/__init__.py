"""Saving a quarter turn or a flip in a picture's own file. Start at `in_place.py`."""
