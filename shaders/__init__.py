"""The GLSL 3.30 sources, installed as `viewer.shaders`."""
