"""Guided work on a real robot whose program is stopped: setting up servos, and calibrating."""
