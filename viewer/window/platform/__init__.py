"""What the window needs of glfw and the desktop.

Start at native.py, the real window. glibc.py, wayland.py and win32.py hold what only those systems need.
"""
