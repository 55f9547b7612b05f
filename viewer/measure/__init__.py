"""The frame benchmark and the quality scores."""
