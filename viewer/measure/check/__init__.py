"""`ddtview check`: whether this machine's driver and libraries give the right pictures.

drawing.py checks the shaders, networks.py the networks, and colours.py Little CMS. report.py runs them all.
"""
