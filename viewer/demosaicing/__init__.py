"""From a Bayer mosaic to full colour. Start at demosaic.py, which cuts tiles and names the methods.

learned.py is the default. thesis.py has Su's five, and bayer.py the arithmetic that those share.
"""
