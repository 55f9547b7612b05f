"""JPEG XL. Start at `reader.py`.

libjxl decodes the pixels, but its binding gives nothing else. So `header.py` and `frames.py` read the colour
encoding and the delays, and `profile.py` unpacks an ICC profile, all as ISO/IEC 18181-1 lays them out.
"""
