"""Integer kernels for periodic piecewise-linear functions.

A function is an array of 16-bit numbers: the number of knots, then a position and a height for each, in order of
position. Positions lie in 0..PERIOD-1 and heights in 0..PEAK, so that any area fits in 31 bits.

A call from viper costs as much as twenty turns of a loop, so the loops over knots interpolate for themselves.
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
def spread_positions(source: ptr16, knots: ptr16, half_width: int):
    """Gives `knots` the positions of `source`, moved either way. Their heights are left undefined."""
    end = 1
    for index in range(2 * source[0]):
        position = (source[index | 1] + (half_width if index & 1 else 0 - half_width)) & (PERIOD - 1)
        place = end
        while place > 1 and knots[place - 2] > position:
            place -= 2
        if place == 1 or knots[place - 2] != position:
            moved = end
            while moved > place:
                knots[moved] = knots[moved - 2]
                moved -= 2
            knots[place] = position
            end += 2
    knots[0] = end >> 1


@micropython.viper
def add_bell_knots(knots: ptr16, centre: int, deviation: int, lowest: int):
    """Adds the knots that a Gaussian needs, without changing the function. Its deviation is in 1/16 position.

    None is needed where the knots are already close, or where the function is below `lowest`.
    """
    multiples = ptr16(_BELL_KNOTS)
    end = 1 + 2 * knots[0]
    for index in range(15):
        offset = multiples[(index + 1) >> 1] * (deviation >> 2) >> 8
        position = (centre + offset if index & 1 else centre - offset) & (PERIOD - 1)
        place = end
        while place > 1 and knots[place - 2] > position:
            place -= 2
        before = place - 2 if place > 1 else end - 2
        if offset < PERIOD >> 1 and knots[before] != position:
            after = place if place < end else 1
            width = ((knots[after] - knots[before] - 1) & (PERIOD - 1)) + 1
            along = (position - knots[before]) & (PERIOD - 1)
            height = knots[before + 1] + ((knots[after + 1] - knots[before + 1]) * along + (width >> 1)) // width
            if height < lowest or 32 * width <= deviation:
                continue
            end += 2
            moved = end - 1
            while moved > place + 1:
                knots[moved] = knots[moved - 2]
                moved -= 1
            knots[place] = position
            knots[place + 1] = height
    knots[0] = end >> 1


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
    last = 2 * source[0] - 1
    first = 1  # the knot that begins the segment in which the box begins
    for index in range(knots[0]):
        start = knots[1 + 2 * index] - half_width
        left = 2 * half_width
        twice = 0
        here = first
        while left > 0:
            after = here + 2 if here < last else 1
            width = ((source[after] - source[here] - 1) & (PERIOD - 1)) + 1
            along = (start - source[here]) & (PERIOD - 1)
            if along < width:
                part = width - along if width - along < left else left
                rise = (source[after + 1] - source[here + 1]) * (2 * along + part)
                twice += part * (2 * source[here + 1] + (rise + (width >> 1)) // width)
                start += part
                left -= part
            else:
                first = after
            here = after
        values[index] = twice >> 1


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
def prune(knots: ptr16, most: int, areas: ptr32):
    """Drops the knot with the smallest triangle, the area that is gained or lost without it, until `most` are left."""
    count = stale = knots[0]  # so many triangles, from `index` on, must be worked out anew
    index = 0
    while count > most:
        for _ in range(stale):
            here = 1 + 2 * index
            before = here - 2 if index > 0 else 2 * count - 1
            after = here + 2 if index < count - 1 else 1
            area = (knots[here + 1] - knots[before + 1]) * ((knots[after] - knots[here]) & (PERIOD - 1))
            area += (knots[here + 1] - knots[after + 1]) * ((knots[here] - knots[before]) & (PERIOD - 1))
            areas[index] = area if area >= 0 else 0 - area
            index = after >> 1
        least = 0
        area = areas[0]
        for index in range(1, count):
            if areas[index] < area:
                area = areas[index]
                least = index
        count -= 1
        here = 1 + 2 * least
        for index in range(least, count):
            knots[here] = knots[here + 2]
            knots[here + 1] = knots[here + 3]
            areas[index] = areas[index + 1]
            here += 2
        index = least - 1 if least > 0 else count - 1
        stale = 2
    knots[0] = count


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
    last = 2 * knots[0] - 1
    here = 1
    total = first = second = sample = 0
    while sample < MOMENT_SAMPLES:
        after = here + 2 if here < last else 1
        span = ((knots[after] - knots[here] - 1) & (PERIOD - 1)) + 1
        position = start + (width * (2 * sample + 1) + MOMENT_SAMPLES) // (2 * MOMENT_SAMPLES)
        along = (position - knots[here]) & (PERIOD - 1)
        if along < span:
            height = knots[here + 1] + ((knots[after + 1] - knots[here + 1]) * along + (span >> 1)) // span
            total += height
            first += height * sample
            second += height * sample * sample
            sample += 1
        else:
            here = after
    result[0] = total
    result[1] = first
    result[2] = second
