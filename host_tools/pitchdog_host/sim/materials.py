"""What things in the simulated hall are made of: how each looks, and its colour class."""

from enum import IntEnum

import numpy as np

from pitchdog.vision import colors


class Material(IntEnum):
    FLOOR = 0
    CARPET = 1
    WHITE = 2
    ORANGE = 3
    YELLOW = 4
    BLUE = 5
    PINK = 6
    RED = 7
    NAVY = 8
    PAW = 9
    WALL = 10
    CURTAIN = 11
    WOOD = 12


JERSEYS = {"red": Material.RED, "blue": Material.NAVY}

# RGB under neutral light, and the class that a person labelling a frame would choose.
_LOOKS = {
    Material.FLOOR: ((112, 108, 104), colors.UNKNOWN),
    Material.CARPET: ((42, 122, 62), colors.GREEN),
    Material.WHITE: ((226, 226, 222), colors.WHITE),
    Material.ORANGE: ((244, 112, 28), colors.ORANGE),
    Material.YELLOW: ((226, 204, 44), colors.YELLOW),
    Material.BLUE: ((62, 156, 216), colors.BLUE),
    Material.PINK: ((236, 108, 168), colors.PINK),
    Material.RED: ((164, 24, 36), colors.RED),
    Material.NAVY: ((24, 38, 116), colors.NAVY),
    Material.PAW: ((48, 48, 52), colors.UNKNOWN),
    Material.WALL: ((128, 124, 116), colors.UNKNOWN),
    Material.CURTAIN: ((58, 60, 72), colors.UNKNOWN),
    Material.WOOD: ((118, 92, 68), colors.UNKNOWN),
}
RGB = np.array([_LOOKS[material][0] for material in Material], np.float32)
COLOR_CLASSES = np.array([_LOOKS[material][1] for material in Material], np.uint8)
