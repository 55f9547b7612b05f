"""What people can set, and how they write it.

Start at values.py. parser.py reads the file, and chords.py the names of keys and buttons.
"""
