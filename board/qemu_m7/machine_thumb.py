"""The host's files, by semihosting. It takes no emulated time, as a camera's DMA takes none of the processor's."""

from array import array

import micropython
from uctypes import addressof

_OPEN = const(1)
_WRITE = const(5)
_READ = const(6)
_SEEK = const(10)
_block = array("I", [0] * 3)


@micropython.asm_thumb
def _semihost(r0, r1):
    data(2, 0xBEAB)  # bkpt 0xab


@micropython.viper
def _transfer(operation: int, handle: int, buffer: ptr8, size: int) -> bool:
    block = ptr32(_block)
    block[0] = handle
    block[1] = int(buffer)
    block[2] = size
    return int(_semihost(operation, _block)) == 0


def open_host_file(name, is_writable=False):
    text = name.encode() + b"\0"
    _block[0], _block[1], _block[2] = addressof(text), 3 if is_writable else 1, len(name)
    return _semihost(_OPEN, _block)


def read_host_file(handle, buffer, size):
    return _transfer(_READ, handle, buffer, size)


def write_host_file(handle, buffer):
    return _transfer(_WRITE, handle, buffer, len(buffer))


def seek_host_file(handle, position):
    _block[0], _block[1] = handle, position
    _semihost(_SEEK, _block)
