"""The `refined` method. Start at doubling.py, which runs network.py on luma and lets colour.py follow."""
