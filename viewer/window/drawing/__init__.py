"""What the window shows, and putting it on the screen.

Start at frame.py, which turns the state into a value that decides every pixel of the picture. composer.py
draws that, and overlays/ makes the shapes that lie over it.
"""
