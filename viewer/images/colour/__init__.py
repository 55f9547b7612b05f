"""The ways from a file's colours to sRGB, of which `../convert.py` picks one. Start at `spaces.py`.

A file declares its colours by primaries and a curve (`spaces.py`), or by an ICC profile (`profiles.py`).
`ranges.py` picks black and white for measurements, which have no colours.
"""
