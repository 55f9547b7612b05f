"""From a picture and a view to a frame."""
