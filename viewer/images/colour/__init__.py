"""From a file's samples to sRGB. Start at `convert.py`.

A file declares its colours by an ICC profile (`profiles.py`), or by primaries and a curve (`spaces.py`).
`ranges.py` picks black and white for measurements, which have no colours.
"""
