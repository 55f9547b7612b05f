"""From glfw's events to actions and changes of state. Start at events.py."""
