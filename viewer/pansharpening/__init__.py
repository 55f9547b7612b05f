"""Sharpening a satellite's colour bands with its panchromatic one. Start at pansharpen.py."""
