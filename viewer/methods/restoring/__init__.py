"""Undoing the blocks, ringing, colour smear and dither that compression leaves, with a small trained network.

Start at history.py, which works out once what a picture has been through, and restores any box of it. It asks
earlier_jpeg.py for a JPEG that shows only in the pixels, and network.py for the rest.
"""
