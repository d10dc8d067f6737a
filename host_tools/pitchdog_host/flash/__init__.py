"""Talking to a board over its serial port: flashing, the console, and boards that need no hardware."""
