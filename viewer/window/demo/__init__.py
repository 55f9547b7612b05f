"""The looping tour. Start at tour.py, which the window plays live and recording.py writes to a file."""
