"""From glfw's events to actions and changes of state.

Start at events.py. keyboard.py and mouse.py turn events into chords and drags, and dispatch.py gives every
chord its action: the menu's or the help's while one is open, and otherwise the keymap's.
"""
