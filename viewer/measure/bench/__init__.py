"""`ddtview bench`: how fast a device draws. Start at run.py."""
