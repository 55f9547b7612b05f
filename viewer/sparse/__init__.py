"""Meshes of chosen vertices. Start at mesh.py."""
