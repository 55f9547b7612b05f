"""What every other part needs: errors, files, arrays, a cache, worker threads and geometry.

Start with view.py, which says how a picture lies in the output, and arrays.py.
"""
