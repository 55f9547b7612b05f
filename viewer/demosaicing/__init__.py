"""From a Bayer mosaic to full colour. Start at demosaic.py, which cuts tiles and names the methods.

learned.py, the default, corrects directional.py. thesis.py has Su's five, and bayer.py what they all share.
"""
