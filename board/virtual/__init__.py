"""A board without hardware, as MicroPython sees it: flash memory, start-up and prompt. It is no part of an image."""
