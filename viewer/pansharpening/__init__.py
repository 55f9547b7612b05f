"""Sharpening a satellite's colour bands with its panchromatic one.

Start at pansharpen.py, which names the methods of fitted.py and classic.py. rasters.py reads a scene block
by block, from arrays or through geotiff_read.py. resampling.py and interpolator.py go between the two grids.
"""
