"""What is drawn over the picture, as shapes that follow from the state. Start at overlay.py."""
