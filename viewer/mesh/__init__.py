"""The CPU stage: diagonal bits, strips, tiles and the pyramid. numpy, no OpenGL."""
