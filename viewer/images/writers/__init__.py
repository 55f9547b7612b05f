"""Writing stills and recordings. Start at `formats.py`, the table of what each format holds."""
