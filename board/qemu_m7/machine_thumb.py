"""The emulated machine's timer, and reading the host's files by semihosting."""

from array import array

import machine
import micropython
from uctypes import addressof

from board.qemu_m7.memory import TIMER_ADDRESS

_OPEN = const(1)
_READ = const(6)
_block = array("I", [0] * 3)
# The timer's count at the last reading, timer ticks not yet counted, microseconds, and the timer's address.
_clock = array("I", [0xFFFFFFFF, 0, 0, TIMER_ADDRESS])


@micropython.asm_thumb
def _semihost(r0, r1):
    data(2, 0xBEAB)  # bkpt 0xab


def open_host_file(name):
    text = name.encode() + b"\0"
    _block[0], _block[1], _block[2] = addressof(text), 1, len(name)
    return _semihost(_OPEN, _block)


@micropython.viper
def read_host_file(handle: int, buffer: ptr8, size: int) -> bool:
    """Takes no emulated time, as a camera's DMA takes none of the processor's."""
    block = ptr32(_block)
    block[0] = handle
    block[1] = int(buffer)
    block[2] = size
    return int(_semihost(_READ, _block)) == 0


def start_clock(now_us):
    machine.mem32[TIMER_ADDRESS + 8] = machine.mem32[TIMER_ADDRESS + 4] = 0xFFFFFFFF
    machine.mem32[TIMER_ADDRESS] = 1
    _clock[0], _clock[1], _clock[2] = 0xFFFFFFFF, 0, now_us


@micropython.viper
def now_us() -> int:
    """The timer counts down at 25 MHz."""
    clock = ptr32(_clock)
    count = ptr32(clock[3])[1]
    ticks = clock[1] + clock[0] - count
    whole = ticks // 25
    clock[0] = count
    clock[1] = ticks - 25 * whole
    clock[2] = (clock[2] + whole) & 0x3FFFFFFF
    return clock[2]


@micropython.viper
def skip_us(duration: int):
    """Idle time is added to the clock and not emulated, which changes no count and saves the host's time."""
    clock = ptr32(_clock)
    clock[2] = (clock[2] + duration) & 0x3FFFFFFF
