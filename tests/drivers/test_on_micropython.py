"""The drivers' tests again, on the compiled code: viper's integers and pointers are not Python's."""

import json
import re
from pathlib import Path

import pytest

import modelled_robot
from helpers import needs_micropython, on_unix_port

# After a start on the models, the devices give way to stubs that cost next to nothing and allocate nothing.
COUNTING = """
import micropython, time
from board.models.wire import status_packet
from board.openmv_rt1062.camera import swap_chroma

robot = playing()
board, bus, angles = robot.board, robot.board.bus, joint_array()
ANSWERS = {}
for address, size in ((132, 4), (132, 15), (64, 1), (98, 1)):
    packets = [status_packet(servo.id, 0, servo.read(address, size)[1]) for servo in robot.rig.servos]
    ANSWERS[address + 256 * size] = b"".join([bytes(bus._outbox[:118])] + packets)

class Stub:
    now, waiting = board.now_us(), b""
    @micropython.native
    def ticks_us(self): return self.now
    @micropython.native
    def any(self): return len(self.waiting)
    @micropython.native
    def readinto(self, buffer, size): return size
    @micropython.native
    def write(self, buffer, size): self.waiting = ANSWERS[buffer[size - 21] + 256 * buffer[size - 19]]
    @micropython.native
    def readfrom_mem_into(self, address, register, buffer): pass
    @micropython.native
    def read_u16(self): return 52000
    @micropython.native
    def feed(self): pass

stub = Stub()
stub.waiting = ANSWERS[bus._asked]
bus._uart = board._accelerometer._i2c = board._battery._adc = board._watchdog = stub
board._ticks_us = stub.ticks_us
costs = array("i", [0] * 2048)

@micropython.native
def count():
    for tick in range(1024):
        for at in range(len(stub.waiting)):
            bus._inbox[at] = stub.waiting[at]
        stub.now = ticks_add(stub.now, 8000)
        start = time.ticks_us()
        board.write_joints(STANCE)
        middle = time.ticks_us()
        board.read_joints(angles)
        board.read_acceleration(angles)
        costs[tick], costs[1024 + tick] = 250 * (middle - start), 250 * (time.ticks_us() - middle)

@micropython.native
def send_through_trouble():
    for tick in range(100):
        bus._inbox[118 + 3 * tick] ^= 255
        stub.now = ticks_add(stub.now, 1000 * tick)
        board.write_joints(STANCE)

micropython.heap_lock()
count()
micropython.heap_unlock()
health = board.health()
micropython.heap_lock()
send_through_trouble()
micropython.heap_unlock()
assert bus.stalls and bus.longest_silence

def swap_us(frame):
    start = time.ticks_us()
    swap_chroma(frame, 66560)
    return time.ticks_us() - start

swap = 250 * swap_us(bytearray(66560))
print(json.dumps({
    "swap": swap, "health": health, "mean": sum(costs) // 1024,
    "write_max": max(costs[:1024]), "read_max": max(costs[1024:]),
}))
"""


def with_harness(source):
    harness = f"HARDWARE_JSON = {modelled_robot.HARDWARE_JSON!r}\n" + Path(modelled_robot.__file__).read_text()
    return harness + re.sub(r"(?m)^from modelled_robot .*", "", source)


def running(file, pattern=""):
    """A script that runs those tests of a file, and their names."""
    source = Path(__file__).with_name(file).read_text()
    names = [name for name in re.findall(r"(?m)^def (test_\w+)", source) if re.search(pattern, name)]
    assert names
    return with_harness(source) + "".join(f"{name}()\nprint('passed', {name!r})\n" for name in names), names


@needs_micropython
@pytest.mark.parametrize("file", ["test_bus.py", "test_safety.py", "test_devices.py"])
def test_on_the_unix_port(workspace, tmp_path, file):
    script, names = running(file)
    assert re.findall(r"passed (\w+)", on_unix_port(workspace.image, script, tmp_path)) == names


@pytest.mark.m7
@pytest.mark.parametrize(
    ("file", "pattern"),
    [("test_bus.py", "whole_turns|are_data"), ("test_safety.py", "the_end"), ("test_devices.py", "chroma|radio")],
)
def test_on_the_cortex_m7(on_m7, file, pattern):
    script, names = running(file, pattern)
    assert re.findall(r"passed (\w+)", on_m7(script)) == names


@pytest.mark.m7
def test_a_tick_allocates_nothing_and_takes_few_instructions(on_m7):
    result = json.loads(on_m7(with_harness(COUNTING)).splitlines()[-1])
    print(result)
    assert (result["health"]["state"], result["health"]["missed_replies"]) == ("playing", 0)
    assert result["mean"] <= 75_000
    assert result["write_max"] <= 100_000
    assert result["read_max"] <= 75_000
    assert result["swap"] <= 160_000
