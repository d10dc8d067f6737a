"""The least-squares circle through the ends of some rays from one point."""

from array import array
from math import cos, pi, sin, sqrt

from pitchdog.core.fixed import square_root
from pitchdog.core.native import const, micropython, ptr16, ptr32

RAYS = const(12)
UNUSED = const(0xFFF0)  # a length from here up is a ray without an end
# x and y of each ray's direction, in 1/256 and plus 256.
DIRECTIONS = array("H", [round(256 + 256 * axis(2 * pi * ray / RAYS)) for ray in range(RAYS) for axis in (cos, sin)])
_BIAS = const(1 << 29)  # keeps signed sums non-negative in their array
_sums = array("i", [0] * 8)


@micropython.viper
def _sum_moments(lengths: ptr16, sums: ptr32) -> int:
    """Sums of x, y, xx, xy, yy, xq and yq, where q = xx + yy; then the scale. Returns the number of points.

    The longest ray is scaled to 200, so that the cubes fit in 31 bits.
    """
    directions = ptr16(DIRECTIONS)
    longest = 1
    for ray in range(RAYS):
        if lengths[ray] < UNUSED and lengths[ray] > longest:
            longest = lengths[ray]
    for index in range(7):
        sums[index] = _BIAS
    count = 0
    for ray in range(RAYS):
        if lengths[ray] < UNUSED:
            length = 3200 * lengths[ray] // longest
            x = (length * (directions[2 * ray] - 256) + 2048) >> 12
            y = (length * (directions[2 * ray + 1] - 256) + 2048) >> 12
            count += 1
            sums[0] += x
            sums[1] += y
            sums[2] += x * x
            sums[3] += x * y
            sums[4] += y * y
            sums[5] += x * (x * x + y * y)
            sums[6] += y * (x * x + y * y)
    sums[7] = longest
    return count


@micropython.native
def fit_circle(lengths: "array[int]") -> tuple[float, float, float] | None:
    """The centre, from the rays' origin, and the radius, in the lengths' unit. None for too few or straight points."""
    count = _sum_moments(lengths, _sums)
    if count < 5:
        return None
    x, y, xx, xy, yy, x_pull, y_pull = [(_sums[index] - _BIAS) / count for index in range(7)]
    square = xx + yy
    xx -= x * x
    xy -= x * y
    yy -= y * y
    x_pull -= x * square
    y_pull -= y * square
    determinant = xx * yy - xy * xy
    if determinant <= 1e-4 * (xx + yy) ** 2:
        return None
    centre_x = (x_pull * yy - y_pull * xy) / (2 * determinant)
    centre_y = (y_pull * xx - x_pull * xy) / (2 * determinant)
    radius = sqrt((centre_x - x) ** 2 + (centre_y - y) ** 2 + xx + yy)
    scale = _sums[7] / 200
    return centre_x * scale, centre_y * scale, radius * scale


@micropython.viper
def drop_inside(lengths: ptr16, centre_x: int, centre_y: int, radius: int, depth: int, result: ptr32) -> int:
    """Measures the points against a circle, and marks those that lie more than `depth` inside it as unused.

    All is in sixteenths of the lengths' unit. `result` gets the sum of the misses, and the deepest. Returns how
    many points there were.
    """
    directions = ptr16(DIRECTIONS)
    count = total = deepest = 0
    # Squares must stay within 31 bits.
    shift = 0 if radius < 4000 else 3
    for ray in range(RAYS):
        if lengths[ray] < UNUSED:
            x = (((lengths[ray] * (directions[2 * ray] - 256)) >> 4) - centre_x) >> shift
            y = (((lengths[ray] * (directions[2 * ray + 1] - 256)) >> 4) - centre_y) >> shift
            inside = radius - (int(square_root(x * x + y * y)) << shift)
            count += 1
            total += inside if inside > 0 else 0 - inside
            if inside > deepest:
                deepest = inside
            if inside > depth:
                lengths[ray] = UNUSED
    result[0] = total
    result[1] = deepest
    return count
