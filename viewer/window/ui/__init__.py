"""Panels, and what they are made of. Start at widgets.py, and then canvas.py, on which widgets paint.

Every length here is in logical pixels. Only the canvas knows how many of the screen's pixels make one.
"""
