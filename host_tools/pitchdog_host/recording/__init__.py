"""Recordings, as MCAP files: writing, reading, and replaying them through the firmware."""
