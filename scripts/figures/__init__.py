"""What draws the pictures in docs/ and assets/."""
