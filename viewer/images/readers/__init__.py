"""One reader for each format. formats.py chooses it, and reader.py says what it gives."""
