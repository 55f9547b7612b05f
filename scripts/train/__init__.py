"""Training of the three networks. Start at refined.py, restoring.py or demosaic.py.

course.py has the command line, the schedule and the checkpoints, and soap.py the optimiser. Examples come
from photographs.py, drawings.py and the files named for each network. symmetry.py ties the refiner's kernels,
and mirrored.py trains symmetric kernels faster.
"""
