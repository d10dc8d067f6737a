"""Integer kernels for periodic piecewise-linear functions.

A function is an array of 16-bit numbers: the number of knots, then a position and a height for each, in order of
position. Positions lie in 0..PERIOD-1 and heights in 0..PEAK, so that any area fits in 31 bits.
"""

import math
from array import array

from pitchdog.core.native import const, micropython, ptr16, ptr32

PERIOD = const(32768)
PEAK = const(16383)
MOMENT_SAMPLES = const(32)

# Where a Gaussian gets its knots to each side, in 1/64 standard deviation.
_BELL_KNOTS = array("H", [0, 29, 58, 96, 128, 166, 211, 301])
# exp(-z*z/2) of PEAK, for z in steps of 1/32.
_BELL = array("H", [round(PEAK * math.exp(-((step / 32) ** 2) / 2)) for step in range(162)])


@micropython.viper
def height_at(knots: ptr16, position: int) -> int:
    count = knots[0]
    position &= PERIOD - 1
    low = 0
    high = count
    while low < high:
        middle = (low + high) >> 1
        if knots[1 + 2 * middle] <= position:
            low = middle + 1
        else:
            high = middle
    before = 2 * (low if low > 0 else count) - 1
    after = 1 + 2 * low if low < count else 1
    width = ((knots[after] - knots[before] - 1) & (PERIOD - 1)) + 1
    along = (position - knots[before]) & (PERIOD - 1)
    return knots[before + 1] + ((knots[after + 1] - knots[before + 1]) * along + (width >> 1)) // width


@micropython.viper
def area_between(knots: ptr16, start: int, width: int) -> int:
    """The integral from `start` over at most one period."""
    count = knots[0]
    start &= PERIOD - 1
    index = 0
    while index < count and knots[1 + 2 * index] <= start:
        index += 1
    done = twice = 0
    height = int(height_at(knots, start))
    for _ in range(count):
        if index == count:
            index = 0
        offset = ((knots[1 + 2 * index] - start - 1) & (PERIOD - 1)) + 1
        if offset >= width:
            break
        twice += (offset - done) * (height + knots[2 + 2 * index])
        done = offset
        height = knots[2 + 2 * index]
        index += 1
    return (twice + (width - done) * (height + int(height_at(knots, start + width)))) >> 1


@micropython.viper
def insert(knots: ptr16, position: int, height: int):
    """Adds a knot, unless there is one at that position. The caller makes sure of the room."""
    position &= PERIOD - 1
    place = 1 + 2 * knots[0]
    while place > 1 and knots[place - 2] > position:
        place -= 2
    if place > 1 and knots[place - 2] == position:
        return
    index = 1 + 2 * knots[0]
    while index > place:
        knots[index] = knots[index - 2]
        knots[index + 1] = knots[index - 1]
        index -= 2
    knots[place] = position
    knots[place + 1] = height
    knots[0] += 1


@micropython.viper
def add_bell_knots(knots: object, centre: int, deviation: int):
    """Adds the knots that a Gaussian needs, without changing the function. Its deviation is in 1/16 position."""
    multiples = ptr16(_BELL_KNOTS)
    for index in range(15):
        offset = multiples[(index + 1) >> 1] * (deviation >> 2) >> 8
        if offset < PERIOD >> 1:
            position = centre + offset if index & 1 else centre - offset
            insert(knots, position, height_at(knots, position))


@micropython.viper
def sample_bell(knots: ptr16, centre: int, deviation: int, values: ptr32):
    """A Gaussian of height PEAK at each knot. Its deviation is in sixteenths of a position."""
    table = ptr16(_BELL)
    for index in range(knots[0]):
        offset = (knots[1 + 2 * index] - centre) & (PERIOD - 1)
        if offset > PERIOD >> 1:
            offset = PERIOD - offset
        scaled = (offset << 15) // deviation
        step = scaled >> 6
        if step >= 160:
            values[index] = 0
        else:
            values[index] = table[step] - (((table[step] - table[step + 1]) * (scaled & 63)) >> 6)


@micropython.viper
def multiply_heights(knots: ptr16, values: ptr32, floor: int):
    for index in range(knots[0]):
        values[index] = knots[2 + 2 * index] * (values[index] + floor)


@micropython.viper
def add_heights(knots: ptr16, values: ptr32, own_weight: int, value_weight: int):
    for index in range(knots[0]):
        values[index] = knots[2 + 2 * index] * own_weight + values[index] * value_weight


@micropython.viper
def sample_areas(source: ptr16, knots: ptr16, half_width: int, values: ptr32):
    """The convolution of `source` with a box, at each of `knots`."""
    for index in range(knots[0]):
        values[index] = int(area_between(source, knots[1 + 2 * index] - half_width, 2 * half_width))


@micropython.viper
def store_heights(knots: ptr16, values: ptr32) -> bool:
    """Makes the values the heights, scaled so that the highest is PEAK. If all are zero, changes nothing."""
    highest = 0
    for index in range(knots[0]):
        if values[index] > highest:
            highest = values[index]
    if highest == 0:
        return False
    shift = 0
    while highest >> shift > 65535:
        shift += 1
    highest >>= shift
    for index in range(knots[0]):
        knots[2 + 2 * index] = (values[index] >> shift) * PEAK // highest
    return True


@micropython.viper
def _triangle(knots: ptr16, index: int) -> int:
    """Twice the area that the function would gain or lose without this knot."""
    count = knots[0]
    here = 1 + 2 * index
    before = here - 2 if index > 0 else 2 * count - 1
    after = here + 2 if index < count - 1 else 1
    behind = (knots[here] - knots[before]) & (PERIOD - 1)
    ahead = (knots[after] - knots[here]) & (PERIOD - 1)
    area = (knots[here + 1] - knots[before + 1]) * ahead + (knots[here + 1] - knots[after + 1]) * behind
    return area if area >= 0 else 0 - area


@micropython.viper
def prune(knots: ptr16, most: int, areas: ptr32):
    """Drops the knot with the smallest triangle until `most` are left."""
    count = knots[0]
    if count <= most:
        return
    for index in range(count):
        areas[index] = int(_triangle(knots, index))
    while count > most:
        least = 0
        for index in range(1, count):
            if areas[index] < areas[least]:
                least = index
        count -= 1
        for index in range(least, count):
            knots[1 + 2 * index] = knots[3 + 2 * index]
            knots[2 + 2 * index] = knots[4 + 2 * index]
            areas[index] = areas[index + 1]
        knots[0] = count
        index = least if least < count else 0
        areas[index] = int(_triangle(knots, index))
        index = least - 1 if least > 0 else count - 1
        areas[index] = int(_triangle(knots, index))


@micropython.viper
def _slope_length(knots: ptr16, summit: int, direction: int) -> int:
    """How far a hill reaches from its summit: to its foot, or to the valley before the next real hill."""
    count = knots[0]
    top = lowest = knots[2 + 2 * summit]
    index = summit
    length = 0
    for _ in range(count - 1):
        index = (index + direction + count) % count
        height = knots[2 + 2 * index]
        if height > lowest + (lowest >> 1) + (top >> 5):
            break
        if height <= lowest:
            lowest = height
            length = (direction * (knots[1 + 2 * index] - knots[1 + 2 * summit])) & (PERIOD - 1)
            if height <= top >> 8:
                break
    return length if length < PERIOD >> 1 else PERIOD >> 1


@micropython.viper
def strongest_mode(knots: ptr16, result: ptr32):
    """The hill with the most area: its start, width and area, then the area of the whole function."""
    count = knots[0]
    result[2] = 0
    for index in range(count):
        height = knots[2 + 2 * index]
        before = knots[2 * index if index > 0 else 2 * count]
        after = knots[4 + 2 * index if index < count - 1 else 2]
        if height >= before and height >= after and height >= PEAK >> 6:
            behind = int(_slope_length(knots, index, -1))
            width = behind + int(_slope_length(knots, index, 1))
            start = (knots[1 + 2 * index] - behind) & (PERIOD - 1)
            area = int(area_between(knots, start, width))
            if area > result[2]:
                result[0] = start
                result[1] = width
                result[2] = area
    result[3] = int(area_between(knots, 0, PERIOD))


@micropython.viper
def moments(knots: ptr16, start: int, width: int, result: ptr32):
    """Sums of h, h*k and h*k*k over evenly spaced samples k."""
    total = first = second = 0
    for sample in range(MOMENT_SAMPLES):
        height = int(height_at(knots, start + (width * (2 * sample + 1) + MOMENT_SAMPLES) // (2 * MOMENT_SAMPLES)))
        total += height
        first += height * sample
        second += height * sample * sample
    result[0] = total
    result[1] = first
    result[2] = second
