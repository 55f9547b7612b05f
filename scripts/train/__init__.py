"""What trains the two networks in assets/."""
