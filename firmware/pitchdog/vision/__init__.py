"""From camera frames to percepts."""
