"""Arranges MicroPython's heap so that collecting and allocating take a short, steady time.

On the emulated Cortex-M7, a collection takes 30 ms without `guide_marking`, and a motion tick 5 ms without
`plug_holes`. docs/architecture.md has the reasons in full.
"""

import gc
import struct

from pitchdog.core.marking import marking_order
from pitchdog.core.native import TYPE_CHECKING, micropython

if TYPE_CHECKING:
    from typing import Any

_BLOCK_BYTES = 4 * struct.calcsize("P")
_marking_order: "Any" = None
live_bytes = free_bytes = 0  # after booting; counting them takes five ticks
_new_object = object  # inside viper, the name `object` is a cast


def guide_marking(objects: "list[Any]", hubs: "tuple[Any, ...]") -> None:
    """Makes the collector visit the modules and these objects in `marking_order`, six at a time.

    Each overflow of its stack costs a scan of the whole heap. It starts from the globals of its caller, which is
    this module. The `hubs` lead to everything. They are marked first, but lie at the bottom of the stack until the end.
    """
    global _marking_order
    _marking_order = None
    order = marking_order(objects)
    order.reverse()  # the last pointer of a block is followed first
    gc.collect()
    for first in range(0, len(order), 6):
        _marking_order = tuple([_marking_order] + order[first : first + 6])
    _marking_order = hubs + (_marking_order,)
    order.clear()


@micropython.viper
def plug_holes(fresh_blocks: int) -> object:
    """Fills free blocks from the bottom up, until it meets this many in a row. Returns the filling.

    Most calls allocate their frame, and each such search starts at the lowest free block. One hole that is too
    small makes every call walk past all that lives above it. This function is viper so that it has no frame on the
    heap, which would leave just such a hole.
    """
    filling: object = ()
    needed = filling
    adjacent = previous = 0
    while adjacent < fresh_blocks:
        plug = _new_object()
        filling = (filling, plug)
        address = int(hash(plug))  # as `id`, but never a long integer
        if address > previous and address - previous <= 2 * int(_BLOCK_BYTES):
            adjacent += 2
        else:
            adjacent = 0
            needed = filling
        previous = address
    return needed


def settle(objects: "list[Any]", hubs: "tuple[Any, ...]") -> object:
    """Once, after booting. The result must be kept: it fills the holes that booting left."""
    global live_bytes, free_bytes
    gc.threshold(-1)
    guide_marking(objects, hubs)
    gc.collect()
    live_bytes, free_bytes = gc.mem_alloc(), gc.mem_free()
    return plug_holes(2048)


def unsettle() -> None:
    """The marking order would keep all its objects alive."""
    global _marking_order
    _marking_order = None


def collect() -> None:
    gc.collect()
    plug_holes(24)
