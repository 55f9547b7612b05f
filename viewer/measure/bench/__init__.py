"""`ddtview bench`: how fast a device draws.

Start at run.py, which flies the scenes of flights.py with the runners of runners.py. card_clock.py times the
card apart from the processor. results.py says what the figures mean; report.py, comparison.py and plot.py
show them.
"""
