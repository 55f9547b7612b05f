"""From keys and the mouse to changes of state. Start at keys.py."""
