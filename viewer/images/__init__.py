"""Files in and out: decoding, colour, saving and folders. No OpenGL."""
