"""`ddtview bench`: how fast a device draws.

Start at run.py, which times each of runners.py on the scenes of routes.py, in a window or off screen
(testbed.py). card_clock.py times the card apart from the processor, and networks.py the shipped networks.
results.py says what the figures mean; report.py, comparison.py, plot.py and spreadsheet.py show them.
"""
