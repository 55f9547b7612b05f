"""How the open picture is shown: the camera, its motion, and the frame that results.

Start at state.py, one immutable value of which workers can take snapshots. fitting.py, motion.py and
arrival.py derive one state from another. A Layout (layout.py) makes a Frame of a state, and composer.py
draws that.
"""
