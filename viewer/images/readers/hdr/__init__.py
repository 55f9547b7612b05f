"""Formats for linear light beyond white: OpenEXR, Radiance and JPEG XR. Each file stands alone."""
