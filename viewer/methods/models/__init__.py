"""A user's model file as a method. Start at upscaler.py.

Each model runs in a process of its own: process.py is our end of it, and host.py the other. There
networks.py loads the file, and probing.py finds out what it does.
"""
