"""Measuring speed and quality.

bench/ is `ddtview bench`, and quality/ is `ddtview quality`. Both store their results with results.py, and
draw them with plots.py. check/ is `ddtview check`.
"""
