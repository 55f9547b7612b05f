"""The `refined` method. Start at doubling.py."""
