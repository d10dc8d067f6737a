"""The loops over pixels, in viper. kernels_thumb.py has the same for Cortex-M; pixel_loops.py chooses."""

from pitchdog.core.native import const, micropython, ptr8, ptr16

_WIDTH = const(208)
_SPAN = const(264)  # of a scan line
_GREEN = const(1)
_WHITE = const(2)
_LEAST_CARPET = const(12)  # the score of four green pixels
_LOWEST_SCORE = const(-24)
_LEAST_RISE = const(7)
_CB_TABLE = const(132 * 256)
_CR_TABLE = const(2 * 132 * 256)


@micropython.viper
def classify(frame: ptr8, radii: ptr8, correction: ptr8, light: ptr8, table: ptr8, classes: ptr8, first: int, end: int):
    """Corrects and classifies the pixels first..end. A pair shares its chroma and its first pixel's radius.

    `light` has 256 entries for each of Y, Cb and Cr, and turns a corrected value into its index in the table.
    """
    pixel = first
    while pixel < end:
        row = radii[pixel] << 8
        source = pixel << 1
        blue = light[256 + correction[_CB_TABLE + row + frame[source + 1]]]
        chroma = blue << 7 | light[512 + correction[_CR_TABLE + row + frame[source + 3]]]
        classes[pixel] = table[light[correction[row + frame[source]]] << 14 | chroma]
        classes[pixel + 1] = table[light[correction[row + frame[source + 2]]] << 14 | chroma]
        pixel += 2


@micropython.viper
def find_runs(classes: ptr8, first: int, end: int, color: int, shortest: int, runs: ptr16, capacity: int) -> int:
    """Stores the runs of one colour in the whole rows first..end, and returns their number.

    A run is two entries: the index of its first pixel, and its length. It ends with its row. Runs that are too short,
    or past the capacity, are dropped.
    """
    count = 0
    while first < end:
        row_end = first + _WIDTH
        while first < row_end:
            if classes[first] & color:
                start = first
                while first < row_end and classes[first] & color:
                    first += 1
                if first - start >= shortest and count < capacity:
                    runs[2 * count] = start
                    runs[2 * count + 1] = first - start
                    count += 1
            else:
                first += 1
    return count


@micropython.viper
def join_runs(runs: ptr16, count: int, roots: ptr16, areas: ptr16, links: ptr16):
    """Joins runs that touch, even at a corner. A blob's root is its first run.

    Each run gets its root; each root gets its blob's area, and begins a list of its runs that ends with 0xFFFF.
    """
    above = 0
    for run in range(count):
        roots[run] = run
        start = runs[2 * run]
        # The stretch of the row above that this run touches, as pixel indices.
        row = start - start % _WIDTH
        low = start - _WIDTH - (1 if start > row else 0)
        high = start + runs[2 * run + 1] - _WIDTH
        if high >= row:
            high = row - 1
        while runs[2 * above] + runs[2 * above + 1] <= low:
            above += 1
        other = above
        mine = run
        while runs[2 * other] <= high:
            root = other
            while roots[root] != root:
                roots[root] = roots[roots[root]]
                root = roots[root]
            if root < mine:
                roots[mine] = root
                mine = root
            else:
                roots[root] = mine
            other += 1
    for run in range(count):
        root = roots[roots[run]]
        roots[run] = root
        areas[run] = 0
        areas[root] += runs[2 * run + 1]
        links[run] = 0xFFFF if root == run else links[root]
        if root != run:
            links[root] = run


@micropython.viper
def copy_line(
    frame: ptr8, classes: ptr8, x: int, y: int, step_x: int, step_y: int, out: ptr8, first: int, end: int
) -> int:
    """Puts each step's class at out[step] and its luma at out[SPAN + step]. Returns all the classes met.

    Positions are in 1/4096 pixel, and (x, y) is that of step `first`.
    """
    met = 0
    while first < end:
        pixel = (y >> 12) * _WIDTH + (x >> 12)
        met |= classes[pixel]
        out[first] = classes[pixel]
        out[first + _SPAN] = frame[pixel << 1]
        x += step_x
        y += step_y
        first += 1
    return met


@micropython.viper
def carpet_top(samples: ptr8, first: int, end: int) -> int:
    """The step of a scan line that best parts green below from all else above; SPAN if there is too little green."""
    score = 0
    best = _LEAST_CARPET - 1
    top = _SPAN
    while end > first:
        end -= 1
        color = samples[end]
        if color & _GREEN:
            score += 3 if color == _GREEN else 1
            if score > best:
                best = score
                top = end
        else:
            score -= 2 if color == _WHITE else 3
            # However much something near hides, the carpet may go on behind it.
            if score < _LOWEST_SCORE:
                score = _LOWEST_SCORE
    return top


@micropython.viper
def next_rise(samples: ptr8, step: int, end: int) -> int:
    """The next step of a scan line that is markedly brighter than carpet two steps before it; `end` if none is."""
    while step < end:
        ground = samples[_SPAN + step - 2]
        if samples[_SPAN + step] - ground >= _LEAST_RISE + (ground >> 5) and samples[step - 2] & _GREEN:
            return step
        step += 1
    return end
