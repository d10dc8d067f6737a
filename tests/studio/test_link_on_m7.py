import pytest

from pitchdog_host.bench import benchmark
from pitchdog_host.debug.client import ACKNOWLEDGE_BYTES, SPARING, WINDOW_BYTES

pytestmark = pytest.mark.m7

SECONDS = 10
# A PC on a port of some speed. Each byte that the port takes costs the board 16 instructions.
SCRIPT = """
import gc, json, struct, time
gc.threshold(12_000)
import main
from board.deployed import MemoryStore
robot = main.build("/rom", MemoryStore(**json.loads({{!r}})))
from board.qemu_m7.meter import Meter
from pitchdog.debug.channels import MAGIC, PACKET

class PC:
    typed, position, got, frames, room, reads, last_us = b"", 0, 0, 0, 0, 0, 0

def read_serial(board, buffer):
    PC.reads += 1
    if not PC.typed and PC.reads % 125 == 1:
        PC.typed = b"debug watch {watch}\\n"
    elif not PC.typed and (PC.reads % 25 == 0 or PC.position - PC.got >= {acknowledged}):
        PC.typed, PC.got = b"debug got %d\\n" % PC.position, PC.position
    count = min(len(buffer), len(PC.typed))
    buffer[:count], PC.typed = PC.typed[:count], PC.typed[count:]
    return count

def write_serial(board, data, is_awaited=False):
    now = time.ticks_us()
    PC.room = min(6144, PC.room + min(time.ticks_diff(now, PC.last_us) & 0xFFFFFF, 50_000) * {bytes_per_ms} // 1000)
    PC.last_us = now
    if len(data) < 64 and bytes(data[:4]) == MAGIC:
        _, _, length, _, offset, total, PC.position = struct.unpack_from(PACKET, data)
        PC.frames += total in (66560, 24960) and total == offset + length
        return len(data)
    taken = min(len(data), PC.room) // 256 * 256 or (len(data) if len(data) <= PC.room else 0)
    PC.room -= taken
    while time.ticks_diff(time.ticks_us(), now) < taken // 16:
        pass
    return taken

results = Meter.results
Meter.results = lambda *given: dict(results(*given), streamed=PC.frames)
type(robot.board).read_serial, type(robot.board).write_serial = read_serial, write_serial
robot.run()
"""


def script(pictures, bytes_per_ms):
    topics = SPARING | {pictures: 0, "window": WINDOW_BYTES}
    return SCRIPT.format(
        watch=" ".join(f"{name}:{value}" for name, value in topics.items()),
        bytes_per_ms=bytes_per_ms,
        acknowledged=ACKNOWLEDGE_BYTES,
    )


@pytest.mark.parametrize(
    ("pictures", "bytes_per_ms", "least", "most"),
    [("preview", 16_000, 20, 30), ("camera", 16_000, 5, 30), ("camera", 100, 0.4, 1.2)],
    ids=["half size", "full size", "slow port"],
)
def test_a_watched_robot_drops_frames_and_never_a_tick(
    emulator, setup, recorded_match, monkeypatch, pictures, bytes_per_ms, least, most
):
    monkeypatch.setattr(benchmark, "_BOOT", script(pictures, bytes_per_ms))
    figures = benchmark.run_benchmark(setup, SECONDS, 1, recording=recorded_match)
    print(figures | {"tasks": figures["tasks"]["debug"]})
    assert figures["missed_ticks"] == figures["tasks"]["debug"]["failures"] == 0
    assert figures["frames_per_second"] >= 29
    assert least <= figures["streamed"] / SECONDS <= most
