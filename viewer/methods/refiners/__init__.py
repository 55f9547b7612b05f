"""The papers' methods that double the grid before it is drawn. Start at extensor.py, the simplest."""
