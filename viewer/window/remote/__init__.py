"""`viewer.show(block=False)`: a window in its own process, where it has a main thread and a GIL to itself.

handle.py runs in the caller's process, and child.py in the window's. protocol.py is what passes between them.
"""
