"""`ddtview bench`: how fast a device draws.

Start at run.py, which times each of runners.py on the scenes of routes.py, in a window or off screen
(testbed.py). card_clock.py times the card apart from the processor. networks.py times the shipped networks,
and best.py a whole screen of `best`.

results.py declares what is stored, and summary.py works out the score. report.py, comparison.py, plot.py
and spreadsheet.py show them.
"""
