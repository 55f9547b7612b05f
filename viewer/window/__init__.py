"""The window, and the only user of glfw. Start at app.py, which is its loop.

On each turn, input/ runs actions/ on the Viewer, which holds the state/ and the files being browsed. The
Controller then gives a Frame and its overlays/, and the Composer draws them if they have changed.
"""
