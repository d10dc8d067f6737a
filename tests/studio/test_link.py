"""The debug link, with the firmware in this process and a clock that moves only when it sleeps."""

import socket
import struct
import zlib
from contextlib import closing, suppress

import numpy as np
import pytest

from helpers import FakeBoard
from pitchdog.core.errors import InputError
from pitchdog.core.tables import FRAME_BYTES
from pitchdog.debug.channels import MAGIC, PACKET, PORT
from pitchdog.debug.halving import halve
from pitchdog.debug.pictures import PREVIEW_BYTES
from pitchdog.robot import Robot, load_resources
from pitchdog_host.debug.client import DETAILED, DebugClient
from pitchdog_host.debug.lines import WifiLine
from pitchdog_host.debug.packets import Unpacker, enlarge_preview
from pitchdog_host.formats.frames import unpack

KEY = "our key"


class LinkedBoard(FakeBoard):
    """Its port takes so many bytes a tick. Its Wi-Fi is a loopback socket."""

    def __init__(self, settings):
        super().__init__()
        self.given, self.typed, self.written = settings, b"", b""
        self.bytes_per_tick = 100_000
        self.debug_socket = None
        self.datagrams = []

    def settings(self):
        return self.given

    def random_bits(self):
        return 123456

    def log(self, text):
        self.on_log(text)

    def read_serial(self, buffer):
        count = min(len(buffer), len(self.typed))
        buffer[:count], self.typed = self.typed[:count], self.typed[count:]
        return count

    def write_serial(self, data, is_awaited=False):
        taken = bytes(data[: self.bytes_per_tick - len(self.written)])
        self.written += taken
        return len(taken)

    def listen(self, port):
        if port == PORT:
            self.debug_socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
            self.debug_socket.bind(("127.0.0.1", 0))
            self.debug_socket.setblocking(False)

    def receive_datagram(self, port):
        with suppress(BlockingIOError):
            if port == PORT:
                self.datagrams.append(self.debug_socket.recvfrom(2048))
                return self.datagrams[-1]
        return None

    def send_datagram(self, port, data, address=None):
        if address is not None:
            self.debug_socket.sendto(data, (address[0], port))


class Bench:
    def __init__(self, image, **settings):
        self.board = LinkedBoard({"autoplay": True, "players": 1} | settings)
        self.robot = Robot(load_resources(str(image), self.board))
        self.wiring = self.robot.wiring
        self.client, self.line, self.messages = DebugClient("robot"), None, []
        self.is_talking = True
        self.loses = lambda: False

    def run(self, ms):
        for _ in range(ms // 8):
            request = self.is_talking and self.client.next_request(self.board.elapsed_us // 1000)
            if request and not self.loses():
                if self.line:
                    self.line.send(request)
                else:
                    self.board.typed += f"debug {request}\n".encode()
            end_us = self.board.elapsed_us + 8000
            while self.board.elapsed_us < end_us:
                self.robot.scheduler.step()
            written, self.board.written = self.board.written, b""
            for data in iter(self.line.receive, b"") if self.line else [written]:
                self.messages += [] if self.loses() else self.client.feed(data)

    def ask(self, line):
        reply = self.client.run(line)
        while not reply.done():
            self.run(8)
        return reply.result()

    def heard(self, topic):
        return [message for message in self.messages if message.topic == topic]

    def by_wifi(self, key):
        self.line = WifiLine(f"127.0.0.1:{self.board.debug_socket.getsockname()[1]}", key)
        self.line._socket.settimeout(1e-4)


@pytest.fixture
def bench(workspace):
    return Bench(workspace.image)


@pytest.fixture
def wireless(workspace):
    bench = Bench(workspace.image, debug_wifi=True, team_key=KEY)
    bench.by_wifi(KEY)
    with closing(bench.board.debug_socket), closing(bench.line):
        yield bench


def test_any_record_can_be_watched(bench):
    bench.client.topics = dict.fromkeys(bench.wiring.records, 200)
    bench.run(1000)
    assert {message.topic for message in bench.messages} == set(bench.wiring.records)
    body = bench.heard("body")[-1]
    assert body.value["time_ms"] == body.time_ms
    assert body.value["acceleration"] == [0, 0, 1000]


def test_settings_and_solutions_are_changed_and_bad_ones_refused(bench):
    bench.client.topics = DETAILED
    bench.ask("set opponent_strength 0.9")
    bench.ask("switch vision grid")
    bench.run(100)
    setup = bench.heard("setup")[-1].value
    assert setup["set_opponent_strength"][0] == "0.9"
    assert ["vision", "grid"] in [job[:2] for job in setup["jobs"]]
    for line, cause in (("set player 9", "1..4"), ("switch debug off", "itself"), ("switch console off", "itself")):
        with pytest.raises(InputError, match=cause):
            bench.ask(line)
    with pytest.raises(InputError, match="one line"):
        bench.client.run("status\x03")


def test_an_override_holds_until_it_is_released(bench):
    request, solution = bench.wiring.records["motion_request"], bench.wiring.active["behavior"]
    bench.ask('override motion_request {"forward": 120.7, "turn": 0}')
    bench.ask('override head_request {"y": 400}')
    bench.ask('override location {"pose": {"x": 900}}')
    bench.run(1500)
    assert repr(request.forward) == "120"
    assert bench.wiring.records["motion_state"].odometry().x > 100
    assert bench.wiring.records["location"].pose.x == 900
    bench.ask("release motion_request")
    assert bench.wiring.active["behavior"] == "off"
    bench.ask("release head_request")
    assert bench.wiring.active["behavior"] == solution


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('override joint_frame {"valid": false}', "cannot be overridden"),
        ('override ball {"z": 1}', "no field 'z'"),
        ('override ball {"x": "far"}', "must be a number"),
        ('override others {"opponents": [1]}', "not a plain value"),
        ("override ball 3", "JSON object"),
        ("release ball", "not overridden"),
    ],
)
def test_a_bad_override_changes_nothing(bench, line, cause):
    before = dict(bench.wiring.active)
    with pytest.raises(InputError, match=cause):
        bench.ask(line)
    assert bench.wiring.active == before


def test_overrides_and_the_stream_end_when_the_watcher_falls_silent(bench):
    bench.ask('override motion_request {"forward": 200}')
    bench.is_talking = False
    bench.run(3200)
    assert bench.wiring.active["behavior"] != "off"
    count = len(bench.messages)
    bench.run(500)
    assert len(bench.messages) == count


def test_a_slow_port_gets_fewer_messages_but_fresh_ones_of_every_topic(bench):
    bench.board.bytes_per_tick, bench.client.topics = 90, DETAILED  # 115200 baud
    bench.board.log("a line of the log")
    bench.run(6000)
    assert {message.topic for message in bench.messages} == set(DETAILED)
    assert len(bench.heard("joints")) < 6000 / 16 / 2
    assert bench.heard("joints")[-1].time_ms > 5000
    assert len(bench.board.sent) >= 6000 // 8 - 1


def test_wifi_is_off_unless_it_is_asked_for_and_has_a_key(workspace):
    for settings in ({"team_key": KEY}, {"debug_wifi": True}):
        assert Bench(workspace.image, **settings).board.debug_socket is None


def test_over_a_lossy_wifi_a_command_runs_exactly_once(wireless):
    random = np.random.default_rng(1)
    wireless.client.topics, wireless.loses = DETAILED, lambda: random.random() < 0.3
    before = wireless.wiring.records["motion_request"].motion_number
    for _ in range(5):
        wireless.ask("play sit")
    assert wireless.wiring.records["motion_request"].motion_number == before + 5
    assert KEY not in str(wireless.heard("setup")[-1].value)


def test_wifi_obeys_neither_a_wrong_key_nor_a_repeated_datagram(wireless):
    wireless.ask("set opponent_strength 0.1")
    old = next(data for data, _ in reversed(wireless.board.datagrams) if b"0.1" in data)
    wireless.ask("set opponent_strength 0.2")
    wireless.line._socket.send(old)
    wireless.run(100)
    wireless.line.close()
    wireless.by_wifi("another key")
    wireless.messages.clear()
    wireless.client.run("set opponent_strength 0.3")
    wireless.run(2500)
    wireless.line.close()
    assert wireless.robot._resources.settings["opponent_strength"] == 0.2
    assert not wireless.messages


def test_packets_are_found_among_text_and_a_message_with_a_gap_is_dropped():
    def packet(piece, offset, total):
        return struct.pack(PACKET, MAGIC, 4, len(piece), 7, offset, total, 1) + b"ball" + piece

    stream = b"# log\r\n" + packet(b'{"x"', 0, 9) + packet(b"1}", 7, 9) + MAGIC + b"\xff" * 19
    stream += packet(b'{"x"', 0, 7) + b"ok\r\n" + packet(b":2}", 4, 7)
    unpacker = Unpacker("robot")
    assert [message.value for byte in stream for message in unpacker.feed(bytes([byte]))] == [{"x": 2}]


def test_a_preview_is_every_second_pixel_on_every_runtime(on_m7):
    script = f"""
from binascii import crc32
from pitchdog.debug.halving_thumb import halve
frame, out = bytes([index * 7 % 251 for index in range({FRAME_BYTES})]), bytearray({PREVIEW_BYTES})
halve(frame, frame[9:], out)
print(crc32(out))
"""
    frame, out = bytes(index * 7 % 251 for index in range(FRAME_BYTES)), bytearray(PREVIEW_BYTES)
    halve(frame, frame[9:], out)
    enlarged, classes = enlarge_preview(bytes(out))
    assert (unpack(enlarged)[::2, ::2, 0] == unpack(frame)[::2, ::2, 0]).all()
    assert (unpack(enlarged)[::2, ::4] == unpack(frame)[::2, ::4]).all()
    assert classes[416:624:2] == frame[9:][416:624:2]
    assert int(on_m7(script)) == zlib.crc32(out)
