"""Building the image that a robot, real or simulated, boots."""
