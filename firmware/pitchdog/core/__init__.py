"""Scheduling, wiring, records and the arithmetic that all modules share."""
