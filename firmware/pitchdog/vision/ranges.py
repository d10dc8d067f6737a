"""Distance from apparent size: by a measured curve if there is one, else by the pinhole model."""

import struct

from pitchdog.core.tables import RANGE_ROW, RANGE_ROW_BYTES, RANGED_OBJECTS


class RangeCurve:
    def __init__(self, table: memoryview, name: str) -> None:
        row = struct.unpack_from(RANGE_ROW, table, RANGED_OBJECTS.index(name) * RANGE_ROW_BYTES)
        self._smallest, self._largest = row[:2]
        self._coefficients = row[2:]

    def distance(self, size_px: float, pinhole_mm: float) -> float:
        """The curve is a cubic in 1/size. Beyond the sizes that were measured, it goes on as a pinhole's."""
        if not self._largest:
            return pinhole_mm
        measured = max(self._smallest, min(self._largest, size_px))
        constant, linear, square, cube = self._coefficients
        return (constant + (linear + (square + cube / measured) / measured) / measured) * measured / size_px
