"""Finding and loading what the window shows, all in the background.

Start at library.py, which holds the list of entries, and document.py, which holds the open picture.
"""
