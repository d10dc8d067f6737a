"""The modules of OpenMV's firmware that the drivers use. `board.models.rig.Rig` has the same attributes."""


class Platform:
    def __init__(self) -> None:
        import os
        import select
        import socket
        import time

        import csi  # type: ignore[import-not-found, unused-ignore]
        import machine
        import network

        self.csi = csi
        self.machine = machine
        self.network = network
        self.select = select
        self.socket = socket
        self.time = time
        self.urandom = os.urandom
