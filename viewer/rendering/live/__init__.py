"""Drawing without waiting, for the window: the best frame that is ready. Start at renderer.py."""
