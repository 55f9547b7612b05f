"""The ways from a file's colours to sRGB, of which `../convert.py` picks one. Start at `spaces.py`.

A file declares its colours by primaries and a curve (`spaces.py`), or by an ICC profile (`profiles.py`).
A picture may keep its own gamut instead, and `gamut.py` then converts it last, for a monitor or a file.
`ranges.py` picks black and white for measurements, which have no colours.
"""
