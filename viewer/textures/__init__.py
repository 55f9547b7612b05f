"""Growing a texture from a sample. Start at texture.py."""
