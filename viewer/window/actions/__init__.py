"""Everything that a key, a button or the menu can do.

Start at table.py, which lists it all. keymap.py applies a person's settings to that table. An action that
only changes the state names a function of state/; the other files here hold those that do more.
"""
