"""The emulated Cortex-M7: the real drivers, on simple devices that can replay a recording of simulated play."""
