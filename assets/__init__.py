"""The sample picture, the icon and trained weights, installed as `viewer.assets`."""
