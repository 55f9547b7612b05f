"""`ddtview quality`: how well each method restores a degraded picture.

Start at run.py. reductions.py and demosaicing.py degrade a picture, scores.py compares the result with the
original, and report.py shows the scores.
"""
