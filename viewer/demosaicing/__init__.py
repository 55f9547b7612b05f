"""From a Bayer mosaic to full colour. Start at demosaic.py."""
