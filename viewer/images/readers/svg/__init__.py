"""SVG and SVGZ. `reader.py` prepares a drawing, and `resvg.py` has it drawn in a process of its own."""
