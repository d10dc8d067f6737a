"""Compiles the camera's pixel loops with Numba. The first use takes some seconds, and is cached.

The cache freezes imported constants, and is renewed only when the function's own file changes.
"""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

from pitchdog_host.installation import IS_CHECKOUT, user_cache

# Numba would keep its cache beside the source, in site-packages.
if not IS_CHECKOUT and not numba.config.CACHE_DIR:
    numba.config.CACHE_DIR = str(user_cache() / "numba")

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    """The arithmetic may be reordered, and assumes that no value is infinite or NaN."""
    return cast(Function, numba.njit(cache=True, fastmath=True, error_model="numpy")(function))
