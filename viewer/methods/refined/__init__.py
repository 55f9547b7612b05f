"""The `refined` method: a small network that doubles a picture. Start at method.py."""
