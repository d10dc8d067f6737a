"""The console's lines, and the debug link in both directions."""

import json
import struct
from base64 import b64encode
from binascii import crc32
from types import SimpleNamespace

import pytest
from hypothesis import strategies as st

from fuzzing import SAMPLES, awkward_words, for_any, json_values, mutated_bytes, mutated_text, without_hanging
from pitchdog.console.commands import COMMANDS
from pitchdog.console.link import LONGEST_LINE, Link
from pitchdog.core.records import new_records
from pitchdog.core.settings import SETTINGS
from pitchdog.debug.channels import MAGIC, PORT, REQUEST, Channel
from pitchdog.debug.encoding import encode
from pitchdog.team.signing import Signer
from pitchdog_host.debug.packets import Message, Unpacker
from pitchdog_host.flash.shell import decode_frame
from wired_robot import WiredBoard, WiredRobot

KEY = "a sample key"


@for_any(
    st.lists(st.binary(max_size=30) | st.integers(590, 700).map(lambda count: b"x" * count), max_size=4),
    st.sampled_from([b"\n", b"\r", b"\r\n"]),
)
def test_the_console_s_lines_arrive_whole_and_long_ones_stay_too_long(lines, end):
    lines = [line.translate(None, b"\r\n\t") for line in lines]
    board = WiredBoard({})
    link, board.typed = Link(board), b"".join(line + end for line in lines)
    received = [line for _ in range(80) if (line := link.receive())]
    assert [line[: LONGEST_LINE + 1] for line in received] == [line[: LONGEST_LINE + 1] for line in lines if line]


@pytest.fixture
def robot(workspace):
    return WiredRobot(workspace.image, ["console", "debug"], team_key=KEY, debug_wifi=True)


# These take long, or start jobs that do.
SLOW = ("selftest", "frame", "auto", "switch", "words")
words = awkward_words | st.sampled_from(
    [*(row[0] for row in SETTINGS), "ball", "body", "kick", "off", "pan=10", "pan=", "=", "[[1,2]]", '{"a":"b"}']
)
commands = st.builds(
    lambda command, rest, gap: gap.join([command, *rest]).replace("\n", ""),
    st.sampled_from([command[0] for command in COMMANDS if command[0] not in SLOW] + ["set", "walk", "joints"] * 3),
    st.lists(words, max_size=3),
    st.sampled_from([" ", "  ", "\t", "\u00a0"]),
)


@for_any(
    commands.map(str.encode) | st.binary(max_size=20).map(lambda data: b"?" + data.translate(None, b"\r\n")),
    examples=250,
)
def test_any_console_line_gets_ok_or_a_cause(robot, line):
    robot.board.typed, robot.board.written = line + b"\r\n", b""
    last = ""
    with without_hanging():
        while last != "ok" and not last.startswith("error: "):
            robot.run(32)
            last = robot.board.written.decode().removesuffix("\r\n").rpartition("\r\n")[2]
    assert "Error: " not in last  # which is how an unforeseen exception is shown
    assert robot.errors("console") == []
    robot.wiring.switch("motion", "off")


FRAME = bytes(range(256)) * 3
FRAME_LINES = ["frame", b64encode(FRAME[:384]).decode(), b64encode(FRAME[384:]).decode(), f"crc32 {crc32(FRAME):08x}"]


@for_any(mutated_text("\n".join(FRAME_LINES)))
def test_a_frame_from_the_console_is_whole_or_none(text):
    assert decode_frame(FRAME_LINES) == FRAME
    assert decode_frame(text.split("\n")) in (None, FRAME)


fields = st.dictionaries(st.from_regex(r"[a-z_]{1,8}", fullmatch=True), json_values, max_size=5)


def finish(steps):
    try:
        while True:
            next(steps)
    except StopIteration as stop:
        return stop.value


def alike(sent, received):
    if isinstance(sent, float):
        return received is None if sent - sent else received == pytest.approx(sent, abs=1e-4)
    if isinstance(sent, dict):
        return sent.keys() == received.keys() and all(alike(sent[name], received[name]) for name in sent)
    if isinstance(sent, list):
        return len(sent) == len(received) and all(map(alike, sent, received))
    return sent == received


def depth(value):
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else None
    return 0 if parts is None else 1 + max(map(depth, parts), default=0)


class Wire(Channel):
    def __init__(self, piece_bytes):
        super().__init__(SimpleNamespace(board=None))
        self.piece_bytes, self.sent = piece_bytes, b""

    def _send_packet(self, header, piece):
        self.sent += header + piece + b"# the console's log\r\n"
        yield False


@for_any(fields.filter(lambda record: depth(record) <= 5), st.integers(1, 60), st.integers(1, 90))
def test_a_record_comes_back_however_its_packets_are_cut(record, piece_bytes, read_bytes):
    wire, unpacker = Wire(piece_bytes), Unpacker("robot")
    list(wire.send("ball", 1234, [finish(encode(record.items()))]))
    reads = [wire.sent[at : at + read_bytes] for at in range(0, len(wire.sent), read_bytes)]
    (message,) = [message for data in reads for message in unpacker.feed(data)]
    assert message == Message("robot", "ball", 1234, message.value)
    assert alike(record, message.value)
    assert unpacker.other_version is None


STREAM = (SAMPLES / "debug.stream").read_bytes()


@for_any(mutated_bytes(STREAM) | st.binary(max_size=40).map(MAGIC.__add__), examples=200)
def test_the_pc_finds_its_place_again_after_any_damage(data):
    unpacker = Unpacker("robot")
    with without_hanging():
        assert all(isinstance(message.value, dict) for message in unpacker.feed(data))
        unpacker.feed(bytes(1 << 17))
    assert unpacker.feed(STREAM) == Unpacker("robot").feed(STREAM)


overrides = st.sampled_from([(name, key) for name, record in new_records().items() for key in vars(record)]).flatmap(
    lambda place: json_values.map(lambda value: f"override {place[0]} {json.dumps({place[1]: value})}")
)
topics = st.lists(words | st.sampled_from(["ball:0", "window:1", "setup:1", "tasks:", ":5"]), max_size=3)
requests = st.one_of(
    topics.map(lambda given: " ".join(["watch", *given])),
    words.map("got {}".format),
    st.tuples(st.integers(), overrides | commands).map(lambda pair: "run {} {}".format(*pair)),
).map(str.encode) | st.binary(max_size=12)


@for_any(requests, examples=150)
def test_no_signed_request_harms_the_debug_link(robot, request_text):
    for text in (b"watch", request_text):
        header = struct.pack(REQUEST, MAGIC, 123457, robot.board.elapsed_us // 1000 + 1, 9)
        robot.board.inbox[PORT].append(Signer(KEY).sign(header + text))
        with without_hanging():
            robot.run(24)
            while robot.board.inbox[PORT]:
                robot.run(8)
    replies = Unpacker("robot").feed(b"".join(data for _, data in robot.board.outbox))
    robot.board.outbox.clear()
    robot.wiring.switch("motion", "off")
    assert not any("Error: " in reply.value["error"] for reply in replies if reply.topic == "reply")
    assert robot.errors("debug") == []


SIGNED = (SAMPLES / "debug.request").read_bytes()


@for_any(mutated_bytes(SIGNED).filter(lambda data: data != SIGNED), examples=50)
def test_a_changed_request_gets_no_answer(robot, data):
    robot.board.inbox[PORT].append(data)
    robot.run(200)
    assert (robot.board.inbox[PORT], robot.board.outbox, robot.errors("debug")) == ([], [], [])
