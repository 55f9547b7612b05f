"""Growing a texture from a sample.

Start at texture.py, the public function. quilt.py lays patches, which patch_search.py finds and seams.py
joins. holes.py, mixing.py and perspective.py put a quilt to other uses.
"""
