"""TIFF. Start at `pages.py`, which finds and decodes pages; `channels.py` says what their samples mean."""
