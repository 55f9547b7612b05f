"""What a frame consists of, whoever draws it, and the `cpu` path that draws it in numpy. No OpenGL."""
