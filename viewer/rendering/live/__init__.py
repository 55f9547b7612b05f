"""Drawing for the window, whose thread waits for tiles at most 25 ms a frame. Start with pipeline.py.

tile_builder.py prepares tiles in the background, fallback.py stands in for those that are not ready, and
slow_frames.py spreads a costly frame over several turns of the loop.
"""
