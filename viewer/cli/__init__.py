"""The `ddtview` command. Start at `main.py`, which picks one of commands/.

The other files are what commands share: flags, reading inputs, and the rule on outputs.
"""
