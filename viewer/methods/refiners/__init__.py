"""The papers' methods that build a finer grid of pixels, which is then drawn."""
