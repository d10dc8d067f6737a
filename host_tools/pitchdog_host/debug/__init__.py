"""The PC's end of the debug link."""
