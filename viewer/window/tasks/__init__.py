"""Slow work that actions and overlays ask for, kept off the window's thread.

Start at queue.py, which runs a job once; latest.py keeps a value up to date. statistics.py and psnr.py are
the measurements that they are given.
"""
