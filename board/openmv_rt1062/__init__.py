"""The OpenMV Cam RT1062 with Dynamixel X330 servos. It has run against `board.models` only; see docs/hardware.md."""
