"""The emulated Cortex-M7 and the measurements made on it."""
