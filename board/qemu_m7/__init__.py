"""The board of the emulated Cortex-M7, which replays a recording of simulated play."""
