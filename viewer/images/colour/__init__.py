"""From a file's colours and range of values to sRGB."""
