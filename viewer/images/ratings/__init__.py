"""Stars, rejects and colour labels, as photographers' programs keep them in XMP.

rating.py says what a rating is, and which properties hold it. sidecars.py finds a picture's sidecars, and
patching.py changes one without disturbing the rest of it. Start at storing.py, which reads and writes them.
"""
