"""`ddtview bench`: how fast a device draws.

Start at run.py, which times each of runners.py on the scenes of routes.py, in a window or off screen
(testbed.py). card_clock.py times the card apart from the processor. results.py says what the figures mean;
report.py, comparison.py and plot.py show them.
"""
