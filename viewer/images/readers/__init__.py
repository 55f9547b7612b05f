"""One reader for each format. Start at `reader.py`, which says what a reader gives.

To add a format, write a `Reader`, and give it a row in `identify.py`.
"""
