"""From keys, buttons and movement to chords, clicks and drags. events.py feeds it from glfw."""
