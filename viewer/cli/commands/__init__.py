"""A file for each subcommand, with `configure(parser)` and `run(args)`. `show.py` opens the window.

Each only parses, calls and prints. Start at `render.py`.
"""
