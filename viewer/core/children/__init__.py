"""Child processes, for work that must not hold our GIL, crash our process or delay quitting.

starting.py runs one function in a new Python, and channel.py carries messages to it and back. executor.py
builds on them: it calls function after function in a child that it can kill, where serving.py answers.
"""
