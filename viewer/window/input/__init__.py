"""From glfw's events to chords, clicks and drags, which go to the top mode. Start at events.py."""
