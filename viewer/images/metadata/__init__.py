"""What a file says about its picture. Start at `record.py`; `exif.py` reads and writes the tags."""
