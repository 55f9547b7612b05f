"""Formats that are little more than a header and rows of samples. Each file stands alone."""
