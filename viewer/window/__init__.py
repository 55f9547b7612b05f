"""The window. Start at feature.py, which says what a feature is, and features/, which lists them all.

launch.py opens the window, and loop.py runs it. On each pass of the loop, input/ runs the features' actions.
They work on the App (app.py), which holds the library/ of pictures, the view/ of the open one, and the
guarded way to change files/. The Controller then asks for a frame, and has the features paint their ui/ over
it.

Nothing imports features/ but launch.py, and no feature imports another.
"""
