"""Makes a preview: every second pixel of every second row. Each two become Y0 Cb Y1 Cr and then their two classes."""

from pitchdog.core.native import const, micropython, ptr8

_WIDTH = const(208)
_PIXELS = const(33280)


@micropython.viper
def halve(frame: ptr8, classes: ptr8, out: ptr8):  # noqa: ANN201 - viper refuses it
    at = pixel = 0
    while pixel < _PIXELS:
        end = pixel + _WIDTH
        while pixel < end:
            byte = pixel + pixel
            out[at] = frame[byte]
            out[at + 1] = frame[byte + 1]
            out[at + 2] = frame[byte + 4]
            out[at + 3] = frame[byte + 3]
            out[at + 4] = classes[pixel]
            out[at + 5] = classes[pixel + 2]
            at += 6
            pixel += 4
        pixel += _WIDTH
