"""`ddtview check`: whether this machine's driver and libraries give what their numpy twins do.

drawing.py checks the card, and libraries.py onnxruntime and Little CMS. report.py runs them, and tells.
"""
