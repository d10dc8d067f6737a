"""Matches in the simulator: teams, the wireless network, the referee, and tournaments."""
