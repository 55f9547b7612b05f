"""Stepping through files, pages and frames."""
