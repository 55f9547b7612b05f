"""Slow measurements of a picture, for the overlays. latest.py keeps one up to date in the background."""
