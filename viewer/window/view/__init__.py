"""How the open picture is shown: the camera, its motion, and the frame that results.

Start at state.py, one immutable value of which workers can take snapshots. fitting.py, motion.py and
arrival.py turn one state into the next. A Layout (layout.py) turns a state into a Frame, and composer.py
draws that.
"""
