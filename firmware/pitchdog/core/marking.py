"""Finds an order in which the collector can visit all that lives, without overflowing its stack of 64 entries.

Scanning an object pushes every part of it that is not yet marked. So parts go first, and it pushes next to nothing.
What leads back to a whole (a method, a module, an object in a cycle) would bring in that whole, so it goes last.
"""

import sys
from array import array

from pitchdog.core.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

_FEW = const(12)  # stack entries that an object may need and still be left to the collector
_LEADS_BACK = const(-1)
_PLAIN = (str, bytes, bytearray, memoryview, array, float, int)


def marking_order(objects: "list[Any]") -> "list[Any]":
    """All modules, each after those that it imports, and then these objects; each is preceded by its parts."""
    modules: list[Any] = []
    seen = {"__main__"}
    for name in sorted(sys.modules):
        _add_after_imports(name, seen, modules)
    order: list[Any] = []
    needs: dict[int, int] = {}
    # A package refers to all of its modules.
    for module in sorted(modules, key=lambda module: (hasattr(module, "__path__"), modules.index(module))):
        _visit(list(module.__dict__.values()), needs, order, True)
        order.append(module)
    parts: list[Any] = []
    _visit(objects, needs, parts, True)
    # What can change may come to lead back, and should then find as much as possible marked.
    return (
        order + [part for part in parts if _is_fixed(part)] + [part for part in parts if not _is_fixed(part)] + objects
    )


def _is_fixed(part: "Any") -> bool:
    return isinstance(part, _PLAIN) or (isinstance(part, tuple) and all([_is_fixed(item) for item in part]))


def _add_after_imports(name: str, seen: set[str], modules: "list[Any]") -> None:
    module = sys.modules.get(name)
    if name in seen or not isinstance(module, type(sys)):
        return
    seen.add(name)
    if not hasattr(module, "__path__"):
        for value in module.__dict__.values():
            if isinstance(value, type(sys)):
                _add_after_imports(value.__name__, seen, modules)
            elif isinstance(value, type):
                _add_after_imports(getattr(value, "__module__", ""), seen, modules)
            elif hasattr(value, "__globals__"):
                _add_after_imports(value.__globals__["__name__"], seen, modules)
    modules.append(module)


def _visit(parts: "Any", needs: dict[int, int], order: "list[Any]", leads_back: bool) -> int:
    """Lists those parts of one object that must go before it. Returns the stack that it then needs."""
    plain, deepest = [], 0
    for part in parts:
        address = id(part)
        if address & 7 or part is None:
            continue  # small integers and interned strings are not on the heap
        if address not in needs:
            needs[address] = _LEADS_BACK  # until it is finished, meeting it again means a cycle
            if (inner := _parts(part)) is not None:
                needs[address] = _visit(inner, needs, order, False)
        if needs[address] == _LEADS_BACK:
            leads_back = True
        elif needs[address]:
            plain.append(part)
            deepest = max(deepest, needs[address])
    if not leads_back and len(plain) + deepest < _FEW:
        return 1 + len(plain) + deepest
    for part in plain:
        order.append(part)
        needs[id(part)] = 0
    return _LEADS_BACK if leads_back else 1


def _parts(whole: "Any") -> "Any":
    """None if they cannot be seen, as those of a function or a generator."""
    if isinstance(whole, _PLAIN):
        return ()
    if isinstance(whole, (list, tuple, set)):
        return whole
    if isinstance(whole, dict):
        return list(whole) + list(whole.values())
    is_instance = hasattr(type(whole), "__module__") and not callable(whole)
    return whole.__dict__.values() if is_instance and hasattr(whole, "__dict__") else None
