"""The view and the open modes, as one immutable value, and the functions that turn one state into the next.

Start at state.py. Nothing here knows of files, threads or the real window.
"""
