"""From the world model to motion requests."""
