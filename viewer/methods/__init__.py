"""A file for each way to interpolate, and one table of them. numpy, no OpenGL."""
