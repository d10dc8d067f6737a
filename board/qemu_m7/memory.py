"""The emulated machine's memory map, beyond what port/memory.ld lays out."""

from pitchdog.core.native import const

FRAMES_ADDRESS = 0x00100000  # as on the real board, frames lie outside the heap
BOOT_SCRIPT_ADDRESS = 0x00180000  # port/start.c runs this text, if there is any
SYSTEM_ADDRESS = 0x00190000  # for that script: a ROM file system with the virtual board's code
ROM_ADDRESS = 0x60800000
ROM_BYTES = const(0x800000)

# With `-icount shift=2` an instruction takes 4 ns, which is the budget of 250 million a second.
INSTRUCTIONS_PER_US = const(250)
TICKS_FILE = "ticks.bin"  # in the emulator's working folder
FRAMES_FILE = "frames.bin"
