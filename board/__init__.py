"""The driver interface, and one implementation of it for each thing that the firmware runs on."""

import json
import sys

from board.interface import Board


def open_board(root: str, store: object = None) -> Board:
    """`root` is the image. Only a simulated robot has no `store`."""
    if store is None:
        from board.sim.drivers import SimulatedBoard

        simulator = SimulatedBoard(int(sys.argv[1]))
        if "rig" not in simulator.settings():
            return simulator
        from board.models.simulated import RiggedBoard

        return RiggedBoard(simulator)
    with open(root + "/hardware.json") as file:
        hardware = json.load(file)
    if sys.platform == "qemu":
        from board.qemu_m7.drivers import open_emulated_board

        board = open_emulated_board(hardware, store)
    else:
        from board.openmv_rt1062.drivers import OpenMVBoard

        board = OpenMVBoard(hardware, store, sys.modules.get("virtual_rig"))
    board.open_serial()
    return board
