"""Runs a script on the emulated Cortex-M7, with an image mounted at /rom."""

import subprocess
import threading
from pathlib import Path

from board.qemu_m7 import memory
from pitchdog.core.errors import InputError
from pitchdog.core.manifest import verify_image
from pitchdog_host.errors import ToolFailure
from pitchdog_host.image.rom import pack_rom, rom_files
from pitchdog_host.processes import tied_to_this_thread

_VARIANT = "armv7m"
_MOUNT = f"""
import sys, uctypes, vfs
vfs.mount(vfs.VfsRom(uctypes.bytearray_at({memory.ROM_ADDRESS}, {memory.ROM_BYTES})), "/rom")
sys.path.insert(0, "/rom/code/{_VARIANT}")
sys.path.insert(0, "/rom")
"""
_RAW_PROMPT = b"raw REPL; CTRL-B to exit\r\n>"
_END = b"\x04"


def emulator_command(interpreter: Path, loads: dict[str, int], is_real_time: bool = False) -> list[str]:
    """`loads` are files in the working folder, with their addresses. The serial port is standard input and output."""
    command = [
        *("qemu-system-arm", "-machine", "mps2-an500", "-display", "none", "-monitor", "none", "-nic", "none"),
        *("-chardev", "stdio,id=port,signal=off", "-serial", "chardev:port", "-semihosting"),
        *("-icount", f"shift=2,sleep={'on' if is_real_time else 'off'}", "-kernel", str(interpreter.resolve())),
        *(part for name, at in loads.items() for part in ("-device", f"loader,file={name},addr={at},force-raw=on")),
    ]
    return tied_to_this_thread(command)


def run_script(interpreter: Path, image: Path, script: str, folder: Path, patience_s: float = 60) -> str:
    """Returns what the script prints. It can read the files in `folder` by semihosting."""
    verify_image(str(image), _VARIANT)
    rom = pack_rom(rom_files(image, _VARIANT))
    if len(rom) > memory.ROM_BYTES:
        raise InputError(f"{image}: takes {len(rom)} bytes, and the board's ROM has {memory.ROM_BYTES}")
    (folder / "rom.bin").write_bytes(rom)
    command = emulator_command(interpreter, {"rom.bin": memory.ROM_ADDRESS})
    pipe = subprocess.PIPE
    with subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe, stderr=pipe) as process:
        timer = threading.Timer(patience_s, process.kill)
        timer.start()
        try:
            _exchange(process, b"", b">>> ")
            _exchange(process, b"\x01", _RAW_PROMPT)
            _exchange(process, (_MOUNT + script).encode() + _END, b"OK")
            printed, complaint = _exchange(process, b"", _END), _exchange(process, b"", _END)
        finally:
            timer.cancel()
            process.kill()
    if complaint:
        raise ToolFailure(f"the emulated board raised an error:\n{printed}{complaint}")
    return printed


def _exchange(process: "subprocess.Popen[bytes]", message: bytes, ending: bytes) -> str:
    assert process.stdin and process.stdout and process.stderr  # noqa: PT018
    process.stdin.write(message)
    process.stdin.flush()
    answer = bytearray()
    while not answer.endswith(ending):
        byte = process.stdout.read(1)
        if not byte:
            output = (answer + process.stderr.read()).decode(errors="replace")
            raise ToolFailure(f"the emulator stopped before it had finished:\n{output[-2000:]}")
        answer += byte
    return answer[: -len(ending)].decode(errors="replace")
