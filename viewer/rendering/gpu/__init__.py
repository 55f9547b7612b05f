"""The GPU stage, and the only user of moderngl."""
