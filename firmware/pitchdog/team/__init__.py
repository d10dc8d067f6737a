"""What the team as a whole intends."""
