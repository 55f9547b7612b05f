"""Methods that a shader evaluates at each output pixel, each with its numpy twin. Start at ddt.py."""
