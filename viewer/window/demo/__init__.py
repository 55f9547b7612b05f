"""The looping tour, live or recorded."""
