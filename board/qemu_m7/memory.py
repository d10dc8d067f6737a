"""The emulated machine's memory map, beyond what port/memory.ld lays out."""

from pitchdog.core.native import const

ROM_ADDRESS = 0x60800000  # the image, as a ROM file system
ROM_BYTES = const(0x700000)
FRAMES_ADDRESS = 0x60F00000  # as on the real board, frames lie outside the heap
TIMER_ADDRESS = 0x40000000

# With `-icount shift=2` an instruction takes 4 ns, which is the budget of 250 million a second.
INSTRUCTIONS_PER_US = const(250)
RECORDING = "recording.bin"  # in the emulator's working folder
