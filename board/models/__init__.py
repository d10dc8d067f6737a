"""Models of the board and its devices, for tests, the virtual board and `pitchdog sim servos`.

They follow the makers' manuals and OpenMV's source, and share no code with the drivers. Where a manual is silent they
take the less convenient reading. They run on MicroPython and on CPython.
"""
