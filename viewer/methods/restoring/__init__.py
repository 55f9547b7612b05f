"""Undoing a JPEG's blocks, ringing and colour smear with a small trained network.

Start at boxes.py, which restores any box of a picture. network.py estimates the error in aligned blocks, from
what signals.py tells it.
"""
