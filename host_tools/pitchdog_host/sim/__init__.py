"""The simulator: physics, camera and referee beneath the driver interface."""
