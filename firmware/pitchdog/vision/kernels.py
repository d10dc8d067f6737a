"""The loops over every pixel, in viper. kernels_thumb.py has the same two for Cortex-M."""

from pitchdog.core.native import const, micropython, ptr8, ptr16

_WIDTH = const(208)
_CB_TABLE = const(132 * 256)
_CR_TABLE = const(2 * 132 * 256)


@micropython.viper
def classify(frame: ptr8, radii: ptr8, correction: ptr8, table: ptr8, classes: ptr8, first: int, end: int):
    """Corrects and classifies the pixels first..end. A pair shares its chroma and its first pixel's radius."""
    pixel = first
    while pixel < end:
        row = radii[pixel] << 8
        source = pixel << 1
        blue = correction[_CB_TABLE + row + frame[source + 1]]
        red = correction[_CR_TABLE + row + frame[source + 3]]
        chroma = (blue >> 1) << 7 | red >> 1
        classes[pixel] = table[(correction[row + frame[source]] >> 1) << 14 | chroma]
        classes[pixel + 1] = table[(correction[row + frame[source + 2]] >> 1) << 14 | chroma]
        pixel += 2


@micropython.viper
def find_runs(classes: ptr8, first: int, end: int, color: int, runs: ptr16, count: int, capacity: int) -> int:
    """Appends the runs of one colour in the whole rows first..end, and returns their new number.

    A run is two entries: the index of its first pixel, and its length. It ends with its row. Runs past the
    capacity are dropped.
    """
    while first < end:
        row_end = first + _WIDTH
        while first < row_end:
            if classes[first] & color:
                start = first
                while first < row_end and classes[first] & color:
                    first += 1
                if count < capacity:
                    runs[2 * count] = start
                    runs[2 * count + 1] = first - start
                    count += 1
            else:
                first += 1
    return count
