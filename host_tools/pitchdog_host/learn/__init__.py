"""Tuning motions in physics, over the firmware's own motion code."""
