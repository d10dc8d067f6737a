"""The names that viper code uses, so that the same source also runs as ordinary Python.

MicroPython's compiler handles `const`, the decorators and the pointer casts by name and never looks at
these. Kernels keep to non-negative array elements: a 64-bit viper does not sign-extend what it loads.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias, TypeVar

    Same = TypeVar("Same")
    ptr8: TypeAlias = Any
    ptr16: TypeAlias = Any
    ptr32: TypeAlias = Any


def const(value: "Same") -> "Same":
    return value


class micropython:
    viper = native = staticmethod(const)


if not TYPE_CHECKING:
    ptr8 = ptr16 = ptr32 = const
