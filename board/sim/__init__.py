"""The board of a simulated robot."""
