"""Formats made of nested boxes: AVIF, HEIC, JPEG 2000 and JPEG XL. Start at `boxes.py`."""
