"""The bus's loops over all servos, in viper. A row is one servo's reply: its error byte, and then its data."""

from pitchdog.core.native import const, micropython, ptr8, ptr16, ptr32

_JOINTS = const(15)
_BODY = const(7)
_ROW_BYTES = const(16)


@micropython.viper
def begin_body(data: ptr8, start: int, instruction: int, address: int, number: int) -> int:
    """Most bodies open with an address and a 16-bit size or value. Returns where the rest goes."""
    data[start + _BODY] = instruction
    data[start + _BODY + 1] = address
    data[start + _BODY + 2] = 0
    data[start + _BODY + 3] = number & 255
    data[start + _BODY + 4] = number >> 8
    return start + _BODY + 5


@micropython.viper
def put_goals(data: ptr8, at: int, angles: ptr16, ids: ptr8, zeros: ptr16, reversals: int) -> int:
    for joint in range(_JOINTS):
        # Viper reads the signed angles unsigned. 10681 / 2**14 is 4096 counts in 6283 mrad.
        counts = ((((angles[joint] + 32768) & 65535) - 32768) * 10681 + 8192) >> 14
        counts = zeros[joint] - counts if reversals >> joint & 1 else zeros[joint] + counts
        if counts < 0:
            counts = 0
        if counts > 4095:
            counts = 4095
        data[at] = ids[joint]
        data[at + 1] = counts & 255
        data[at + 2] = counts >> 8
        data[at + 3] = 0
        data[at + 4] = 0
        at += 5
    return at


@micropython.viper
def put_ids(data: ptr8, at: int, ids: ptr8, order: ptr8) -> int:
    for place in range(_JOINTS):
        data[at + place] = ids[order[place]]
    return at + _JOINTS


@micropython.viper
def take_angles(rows: ptr8, answered: int, angles: ptr16, zeros: ptr16, reversals: int):  # noqa: ANN201
    for joint in range(_JOINTS):
        if answered >> joint & 1:
            # With its torque off a servo counts whole turns too, so only the low 12 bits are used.
            counts = rows[joint * _ROW_BYTES + 1] + (rows[joint * _ROW_BYTES + 2] << 8)
            counts = ((counts - zeros[joint] + 2048) & 4095) - 2048
            if reversals >> joint & 1:
                counts = 0 - counts
            angles[joint] = (counts * 25133 + 8192) >> 14


@micropython.viper
def rows_with(rows: ptr8, column: int, mask: int, least: int, most: int) -> int:
    found = 0
    for joint in range(_JOINTS):
        value = rows[joint * _ROW_BYTES + column] & mask
        if value >= least and value <= most:
            found |= 1 << joint
    return found


@micropython.viper
def take_column(rows: ptr8, column: int, answered: int, values: ptr8):  # noqa: ANN201
    for joint in range(_JOINTS):
        if answered >> joint & 1:
            values[joint] = rows[joint * _ROW_BYTES + column]


@micropython.viper
def count_misses(answered: int, order: ptr8, runs: ptr8, totals: ptr32) -> int:
    """Returns the longest run of misses.

    A servo waits for the one listed before it, so a silent one silences the rest. The first that has missed twice
    goes to the end of the order.
    """
    longest = 0
    culprit = -1
    for place in range(_JOINTS):
        joint = order[place]
        if answered >> joint & 1:
            runs[joint] = 0
            continue
        if runs[joint] < 255:
            runs[joint] += 1
        if longest == 0:
            totals[joint] += 1
        if runs[joint] > 1 and culprit < 0:
            culprit = place
        if runs[joint] > longest:
            longest = runs[joint]
    if culprit >= 0:
        joint = order[culprit]
        while culprit < _JOINTS - 1:
            order[culprit] = order[culprit + 1]
            culprit += 1
        order[culprit] = joint
    return longest
