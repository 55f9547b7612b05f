"""Finding and loading what the window shows, all in the background.

listing.py finds the files, browser.py loads them, player.py plays their pages, and thumbnails.py makes the
gallery's pictures.
"""
