"""The driver interface, and one implementation of it for each thing that the firmware runs on."""

import sys

from board.interface import Board


def open_board() -> Board:
    if sys.platform == "qemu":
        from board.qemu_m7.drivers import EmulatedBoard

        return EmulatedBoard()
    from board.sim.drivers import SimulatedBoard

    return SimulatedBoard(int(sys.argv[1]))
