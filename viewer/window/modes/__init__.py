"""What the window is doing: showing the picture, or the gallery, a menu, the crop or a dialog over it.

Start at mode.py. Each mode takes input and makes its own overlay, and stack.py lists them.
"""
