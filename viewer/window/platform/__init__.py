"""What the window needs of glfw and the desktop.

Start at native.py, the real window. cocoa.py, glibc.py, wayland.py and win32.py are each for one system.
"""
