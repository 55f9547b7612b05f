"""The ways to interpolate, in numpy; their shaders are in shaders/. Start at table.py, then method.py.

surfaces/ give the colour at any point, as surface.py defines. refiners/ and refined/ first double the grid.
models/ makes a refiner of a user's model file. The other files are arithmetic that several methods share.
"""
