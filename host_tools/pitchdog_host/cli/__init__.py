"""The `pitchdog` command."""
