"""Tours: lists of stops, which modes/touring.py plays in the window and recording.py writes as a video.

Start at state/tour.py. tour_file.py reads and writes the format, and staging.py turns stops into a State.
"""
