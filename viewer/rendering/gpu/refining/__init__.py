"""The `refined` method on a graphics card: a tile goes from the picture's pixels to its textures there.

Start at queue.py, which keeps the tiles that are under way. refiner.py makes one, network.py runs the layers
for it, and sheets.py holds the textures that both draw into. race.py says when the processor is quicker.
"""
