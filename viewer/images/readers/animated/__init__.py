"""GIF, PNG and WebP, whose animations are subframes laid on a canvas. Start at `composing.py`."""
