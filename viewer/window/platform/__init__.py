"""What the window needs of glfw and the desktop."""
