"""The window, and the only user of glfw. Start at launch.py, which opens it, and loop.py, which runs it.

On each turn of the loop, input/ goes to the top one of the modes/, which runs actions/ on the App (app.py).
That holds the state/, and is browsing/ and changing files/. The Controller then describes a frame, and
drawing/ draws it if it has changed.

From the bottom up, each imports only those before it: platform, settings, state, measuring, browsing,
drawing, files, models, app, actions, options, modes, input, demo, controller, loop, launch.
"""
