"""Arranges MicroPython's heap so that collecting and allocating take a short, steady time.

On the emulated Cortex-M7, a collection takes 30 ms without `guide_marking`, and a motion tick 5 ms without
`plug_holes`. docs/architecture.md has the reasons in full.
"""

import gc
import struct
import sys

from pitchdog.core.native import TYPE_CHECKING, micropython

if TYPE_CHECKING:
    from typing import Any

_BLOCK_BYTES = 4 * struct.calcsize("P")
_marking_order: "Any" = None
_new_object = object  # inside viper, the name `object` is a cast


def guide_marking(objects: "list[Any]") -> None:
    """Makes the collector visit all modules, and then these objects, one at a time and in order.

    Its stack holds 64 entries, and each overflow costs a scan of the whole heap. Visited after what it refers to,
    an object adds only its own parts. The collector starts from the globals of its caller, which is this module.
    """
    global _marking_order
    modules: list[Any] = []
    seen = {"__main__"}
    for name in sorted(sys.modules):
        _add_after_imports(name, seen, modules)
    # A package refers to all of its modules.
    packages = [module for module in modules if hasattr(module, "__path__")]
    _marking_order = None
    for item in reversed([module for module in modules if module not in packages] + packages + objects):
        _marking_order = (_marking_order, item)  # the last pointer of a block is followed first


def _add_after_imports(name: str, seen: set[str], modules: "list[Any]") -> None:
    if name in seen or name not in sys.modules:
        return
    seen.add(name)
    module = sys.modules[name]
    if not hasattr(module, "__path__"):
        for value in module.__dict__.values():
            if isinstance(value, type(sys)):
                _add_after_imports(value.__name__, seen, modules)
            elif isinstance(value, type):
                _add_after_imports(getattr(value, "__module__", ""), seen, modules)
            elif hasattr(value, "__globals__"):
                _add_after_imports(value.__globals__["__name__"], seen, modules)
    modules.append(module)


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


def settle(objects: "list[Any]") -> object:
    """Once, after booting. The result must be kept: it fills the holes that booting left."""
    guide_marking(objects)
    gc.threshold(-1)
    gc.collect()
    return plug_holes(2048)


def collect() -> None:
    gc.collect()
    plug_holes(24)
