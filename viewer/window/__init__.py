"""The window, and the only user of glfw. Start at launch.py, which opens it, and loop.py, which runs it.

On each turn of the loop, input/ runs actions/ on the Viewer (viewer.py), which holds the state/ and is
browsing/ the files. The Controller then describes a frame, and drawing/ draws it if it has changed.

From the bottom up, each imports only those before it: platform, settings, state, tasks, browsing, files,
viewer, actions, options, drawing, input, demo, controller, loop, launch.
"""
