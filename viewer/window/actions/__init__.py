"""Everything that a key, a button or the menu can do. Start at table.py, which lists it all."""
