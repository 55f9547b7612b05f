"""What the window does to people's files. No file is deleted outright, or written over.

Start at file_ops.py, which decides whether a change may be made. The functions of changes.py make them: they
are slow, run on workers and raise ViewerError. new_files.py names what the window saves.
"""
