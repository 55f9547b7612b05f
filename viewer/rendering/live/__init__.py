"""Drawing for the window, whose thread waits for tiles at most 25 ms a frame. Start with pipeline.py.

choosing.py picks the best that is ready, by whether motion.py finds the view at rest. tile_builder.py
prepares tiles in the background, fallback.py stands in for those that are not ready, and slow_frames.py
paints a costly frame in slices, between which input is read.
ahead.py works on pictures that do not show yet.
"""
