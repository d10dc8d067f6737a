"""NOR flash memory, kept in a file of the host: erasing sets a block's bits, and writing can only clear them."""

from pitchdog.core.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

BLOCK_BYTES = const(4096)
FAT_BYTES = const(0x400000)
ERASED = b"\xff" * BLOCK_BYTES


class Power:
    """Fails in the middle of a chosen erase or write."""

    def __init__(self, cut: "dict[str, Any] | None", switch_off: "Callable[[], None]") -> None:
        self.operations = 0
        self._last = cut["operations"] if cut else -1
        self._share = cut["share"] if cut else 1
        self.switch_off = switch_off

    def share_done(self) -> float | None:
        """How far this operation gets, if it is the one."""
        self.operations += 1
        return self._share if self.operations - 1 == self._last else None


class Partition:
    """A block device, as the board's `mimxrt.Flash` is. `file` has `read(position, buffer)` and `write` likewise."""

    def __init__(self, file: "Any", size: int, power: Power) -> None:
        self._file = file
        self._size = size
        self._power = power

    def readblocks(self, block: int, buffer: "Any", offset: int = 0) -> None:
        self._file.read(block * BLOCK_BYTES + offset, buffer)

    def writeblocks(self, block: int, data: "Any", offset: int | None = None) -> None:
        """With an offset, the block is not erased first."""
        for start in range(0, len(data), BLOCK_BYTES):
            position = block * BLOCK_BYTES + (offset or 0) + start
            new = bytes(data[start : start + BLOCK_BYTES])
            if offset is None:
                self._change(position, ERASED)
            old = bytearray(len(new))
            self._file.read(position, old)
            self._change(position, new if old == ERASED[: len(new)] else bytes([a & b for a, b in zip(old, new)]))

    def ioctl(self, operation: int, argument: int) -> int:
        if operation == 6:
            self._change(argument * BLOCK_BYTES, ERASED)
        return {4: self._size // BLOCK_BYTES, 5: BLOCK_BYTES}.get(operation, 0)

    def _change(self, position: int, data: bytes) -> None:
        if not 0 <= position <= self._size - len(data):
            raise OSError(5)
        share = self._power.share_done()
        self._file.write(position, data if share is None else data[: int(share * len(data))])
        if share is not None:
            self._power.switch_off()


class MappedFile:
    """A file whose bytes can also be read in place."""

    def __init__(self, file: "Any", memory: "Any") -> None:
        self._file = file
        self._memory = memoryview(memory)
        file.read(0, memory)

    def read(self, position: int, buffer: "Any") -> None:
        buffer[:] = self._memory[position : position + len(buffer)]

    def write(self, position: int, data: bytes) -> None:
        self._memory[position : position + len(data)] = data
        self._file.write(position, data)


def rom_device(partition: Partition, memory: "Any") -> "Any":
    """What `vfs.rom_ioctl` gives: a block device that is also a buffer."""

    class Device(memoryview):  # type: ignore[misc, type-arg, unused-ignore]
        def writeblocks(self, block: int, data: "Any", offset: int | None = None) -> None:
            partition.writeblocks(block, data, offset)

        def ioctl(self, operation: int, argument: int) -> int:
            return partition.ioctl(operation, argument)

    return Device(memory)
