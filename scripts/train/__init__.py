"""Training of the two networks. Start at refined.py or demosaic.py; the other files serve those two.

Examples come from photographs.py, drawings.py, refined_pairs.py and demosaic_examples.py. soap.py is the
optimiser. symmetry.py ties the refiner's kernels, and mirrored.py uses that to train them faster.
"""
