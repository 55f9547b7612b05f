"""What the window does to people's files. All of it is slow, runs in the background and raises ViewerError.

No file is ever deleted outright or written over by another. Start at history.py.
"""
