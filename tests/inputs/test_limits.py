"""Each input past its limit, read by this file as a script under caps on memory and processor time."""

import io
import json
import os
import resource
import shutil
import struct
import subprocess
import sys
import zlib
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import zstandard
from mcap import records
from mcap.data_stream import RecordBuilder
from PIL import PngImagePlugin

from fuzzing import SAMPLES
from pitchdog.core.errors import InputError
from pitchdog.core.manifest import verify_image
from pitchdog.core.settings import check_setting, parse_setting
from pitchdog_host import limits
from pitchdog_host.calibrate.ranges import read_measurements
from pitchdog_host.calibrate.strategy import bake_strategy
from pitchdog_host.calibrate.venue import calibrate_colors, calibrate_correction
from pitchdog_host.debug.client import DebugClient
from pitchdog_host.debug.packets import Message
from pitchdog_host.flash.robots import read_backup
from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.formats.documents import read_document
from pitchdog_host.formats.frames import frames_in, read_frame
from pitchdog_host.formats.gaits import Gait
from pitchdog_host.formats.motion_files import read_motions, read_with_targets
from pitchdog_host.formats.motion_text import read_own
from pitchdog_host.formats.motions import player_frames
from pitchdog_host.formats.mrclam import read_log
from pitchdog_host.formats.recordings import read_recording
from pitchdog_host.formats.seeds import read_seeds
from pitchdog_host.formats.tables import read_vision_tables
from pitchdog_host.recording.reader import Recording
from pitchdog_host.recording.writer import Recorder
from texts import MRCLAM

MEMORY_BYTES = 300 * limits.MEBIBYTE  # beyond what the imports take
PROCESSOR_S = 90  # for all cases, which need about 6
ENDLESS = Path("/dev/zero")
ROW = "jump 8" + " ~" * 15 + "\n"
SLOW_ROW = ROW.replace("8", "400000")
HEADING, FRAME_ROW = (SAMPLES / "percepts.jsonl").read_text().splitlines(keepends=True)[:2]

gait = partial(read_document, schema=Gait)
seeds = partial(read_seeds, frame=np.zeros((160, 208, 3), np.uint8))
measurements = partial(read_measurements, unit_mm=10)


def in_folder(read, *arguments):
    return lambda path: read(path.parent, *arguments)


def image(path):
    verify_image(str(path.parent), "x64")


def log(path):
    for name, text in MRCLAM.items():
        if name != path.name:
            (path.parent / name).write_text(text)
    read_log(path.parent, 1)


def played(path):
    (path.parent / "b.motion").write_text(f"format 1\nlabel start\n{SLOW_ROW}")
    player_frames("a", read_with_targets(path))


def rules(path):
    shutil.copy(SAMPLES / "playbook.toml", path.parent)
    bake_strategy(path.parent, read_document(SAMPLES / "field.toml", FieldDescription))


def among(count, *suffixes):
    """Makes the file one of many."""

    def make(path):
        path.touch()
        for name in (f"{number}{suffix}" for number in range(count) for suffix in suffixes):
            os.link(path, path.with_name(name))

    return make


def thrice(text):
    return lambda path: [path.with_stem(stem).write_text(text) for stem in "abc"]


def png(width, height, *chunks):
    buffer, header = io.BytesIO(), struct.pack(">II5B", width, height, 8, 6, 0, 0, 0)
    for chunk in ((b"IHDR", header), *chunks, (b"IDAT", zlib.compress(bytes(5))), (b"IEND", b"")):
        PngImagePlugin.putchunk(buffer, *chunk)
    return b"\x89PNG\r\n\x1a\n" + buffer.getvalue()


def mcap_with(piece, count, claimed_bytes):
    """The sample, with a chunk in front that unpacks to so many copies of a piece."""
    packer, builder = zstandard.ZstdCompressor(1).compressobj(len(piece) * count), RecordBuilder()
    data = b"".join(packer.compress(piece) for _ in range(count)) + packer.flush()
    records.Chunk("zstd", data, 0, 0, 0, claimed_bytes).write(builder)
    sample = (SAMPLES / "robot.mcap").read_bytes()
    return sample[:8] + builder.end() + sample[8:]


def skipped_chunk(path):
    with Recording(path) as recording:
        count = len(list(recording.messages(0, 100)))
        raise InputError(f"{path}: damaged at {recording.damaged}, {count} messages")


def huge_record(path):
    path.write_bytes(b"\x89MCAP0\r\n" + struct.pack("<BQ", 6, 1 << 30))
    os.truncate(path, 2 << 30)


def days_long(path):
    with Recording(SAMPLES / "robot.mcap") as sample, closing(Recorder(path, sample.about)) as recorder:
        for time_ms in (0, 25 * 3_600_000):
            recorder.add(Message("robot", "ball", time_ms, {}))


def typed(check, *arguments):
    """For what is no file."""

    def read(path):
        try:
            check(*arguments)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    return read


EMPTY_MESSAGE = struct.pack("<BQ22x", 5, 22)
MANIFEST = '{"format": 1, "files": {"main.py": {"bytes": 9, "sha256": ""}}}'

# The file's name; its contents, or what makes it; its reader; and what the message must hold.
CASES = {
    "endless motion": ("a.motion", ENDLESS, read_with_targets, "limit of 1 MiB"),
    "endless gait": ("a.gait", ENDLESS, gait, "limit of 1 MiB"),
    "endless picture": ("a.png", ENDLESS, read_frame, "limit of 64 MiB"),
    "endless raw frame": ("a.yuv", ENDLESS, read_frame, "limit of 64 MiB"),
    "endless table": ("color.table", ENDLESS, read_vision_tables, "limit of 4 MiB"),
    "endless foreign table": ("a.c64", ENDLESS, read_vision_tables, "limit of 4 MiB"),
    "endless log": ("Robot1_Odometry.dat", ENDLESS, log, "limit of 64 MiB"),
    "endless percepts": ("a.jsonl", ENDLESS, read_recording, "limit of 64 MiB"),
    "endless recording": ("a.mcap", ENDLESS, Recording, "not an MCAP"),
    "endless manifest": ("manifest.json", ENDLESS, image, "damaged"),
    "endless file in an image": (
        "main.py",
        lambda path: (path.symlink_to(ENDLESS), path.with_name("manifest.json").write_text(MANIFEST)),
        image,
        "damaged",
    ),
    "large manifest": ("manifest.json", " " * 2**21, image, "limit of 1 MiB"),
    "deep manifest": ("manifest.json", "[" * 10**5, image, "damaged"),
    "deep backup": ("a.json", "[" * 10**5, read_backup, "damaged"),
    "deep percepts": ("a.jsonl", HEADING + "[" * 60_000, read_recording, "no frames"),
    "deep lists": ("a.gait", "a = " + "[" * 10**5, gait, "deeper than the limit of 16"),
    "deep tables": ("a.gait", "a = " + "{a = " * 20 + "1" + "}" * 20, gait, "deeper than the limit of 16"),
    "deep key": ("a.gait", "a." * 10**5 + "a = 1", gait, "deeper than the limit of 16"),
    "long key": ("a.gait", "a" * 10**5 + " = 1", gait, "limit of 64 characters"),
    "large number": ("a.gait", "ramp_ms = 1_000_000_001", gait, "ramp_ms: must be a finite number"),
    "long number": ("a.gait", "ramp_ms = " + "9" * 10**5, gait, "limit"),
    "long line": ("a.motion", "0 " * 10**5, read_with_targets, ":1: longer than the limit of 65,536"),
    "long word": ("a.motion", "format 1\nmirror " + "a" * 999, read_with_targets, "limit of 255 characters"),
    "edited text": ("a.motion", "", lambda path: read_own(path, text="\n" * 2**25), "limit of 1 MiB"),
    "long motion": ("a.motion", "format 1\n" + 2 * SLOW_ROW, read_with_targets, "limit of 10 minutes"),
    "long chain": ("a.motion", f"format 1\n{SLOW_ROW}transition any b start", played, "limit of 10 minutes"),
    "long foreign motion": ("a.pos", "1\n" + "9" * 200 + " 0" * 15, read_with_targets, "whole number"),
    "own mirror": ("a.motion", "format 1\nmirror a", read_with_targets, "not itself a mirror"),
    "keyframes": ("a.motion", thrice("format 1\n" + ROW * 17_000), in_folder(read_motions), "50,000 keyframes"),
    "transitions": ("a.motion", f"format 1\n{ROW}" + "transition a end\n" * 1001, read_with_targets, "1,000 trans"),
    "rules": ("strategy.toml", "format = 1\nrules = [" + '"",' * 1001 + "]", rules, "at most 1000 items"),
    "wide picture": ("a.png", png(8000, 7000), read_frame, "limit of 50 million pixels"),
    "picture bomb": ("a.png", png(2**30, 2**30), read_frame, "limit of 50 million pixels"),
    "text bomb": ("a.png", png(1, 1, (b"zTXt", b"a\0\0" + zlib.compress(bytes(2**22)))), read_frame, "too large"),
    "run-length bomb": ("a.c64", struct.pack("<IB", 2**32 - 1, 1) * 1000, read_vision_tables, "damaged"),
    "frames": ("a.png", among(limits.FRAMES, ".png"), in_folder(frames_in), "limit of 20,000 frames"),
    "pages": ("a.png", among(limits.PAGES, ".png"), in_folder(calibrate_correction, Path()), "100 pages"),
    "labelled frames": (
        "a.png",
        among(limits.LABELLED_FRAMES + 1, ".png", ".mask.png"),
        lambda path: calibrate_colors(path.parent, path.parent / "out"),
        "2000 labelled frames",
    ),
    "seeds": ("a.txt", "green 1 1\n" * 501, seeds, "limit of 500 seeds"),
    "seeded frame": ("a.txt", "green 1 1", partial(seeds, frame=np.zeros((3000, 3000, 3), "u1")), "4 million pixels"),
    "measurements": ("a.dat", "1 1\n" * 2001, measurements, "2000 measurements"),
    "log rows": ("Robot1_Odometry.dat", "0 0 0\n" * 10**7, log, "1,000,000 lines"),
    "log hours": ("Robot1_Odometry.dat", "".join(f"{3000 * row} 0 0\n" for row in range(10**4)), log, "6 hours"),
    "log landmarks": ("Landmark_Groundtruth.dat", "6 1 1\n" * 1001, log, "1000 landmarks"),
    "log sightings": ("Robot1_Measurement.dat", "10 60 1 0\n" * 101, log, "100 sightings"),
    "percept rows": ("a.jsonl", HEADING + "{}\n" * 250_000, read_recording, "250,000 lines"),
    "percept sightings": (
        "a.jsonl",
        HEADING + FRAME_ROW.replace('"landmarks": [', '"landmarks": [' + "[[0, 0], [1, 1, 1, 1]], " * 100),
        read_recording,
        ":2: has more than the limit of 100 sightings",
    ),
    "chunk bomb": (
        "a.mcap",
        lambda path: path.write_bytes(mcap_with(bytes(2**20), 400, 1000)),
        skipped_chunk,
        "damaged at {0}, 15 messages",
    ),
    "crowded chunk": (
        "a.mcap",
        lambda path: path.write_bytes(mcap_with(EMPTY_MESSAGE * 1000, 500, 500_000 * len(EMPTY_MESSAGE))),
        skipped_chunk,
        "damaged at {0}, 15 messages",
    ),
    "large chunk": ("a.mcap", huge_record, Recording, "limit of 16 MiB"),
    "long recording": ("a.mcap", days_long, Recording, "limit of 24 hours"),
    "long tour": ("a", "", typed(check_setting, "tour", [[0, 0]] * 101, {}), "at most 100"),
    "deep setting": ("a", "", typed(parse_setting, "tour", "[" * 10**5, {}), "must be a list"),
    "long command": ("a", "", typed(DebugClient("").run, "echo " * 200), "at most 560"),
}


def read_all_under_caps(root):
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + MEMORY_BYTES,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (PROCESSOR_S,) * 2)
    for case, (name, contents, read, _) in CASES.items():
        path = root / case / name
        path.parent.mkdir()
        if callable(contents):
            contents(path)
        elif contents is ENDLESS:
            path.symlink_to(ENDLESS)
        else:
            path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        try:
            read(path)
            outcome = "accepted", ""
        except Exception as error:
            outcome = type(error).__name__, str(error)
        print(json.dumps([case, outcome]), flush=True)
        shutil.rmtree(path.parent)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
def test_every_input_past_its_limit_is_refused_within_the_caps(tmp_path):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, __file__, tmp_path], capture_output=True, text=True, env=environment)
    outcomes = dict(map(json.loads, done.stdout.splitlines()))
    assert list(outcomes) == list(CASES), done.stderr
    wrong = {
        case: (kind, message)
        for case, (kind, message) in outcomes.items()
        if not (kind == "InputError" and message.startswith(str(tmp_path / case)) and CASES[case][3] in message)
    }
    assert wrong == {}


if __name__ == "__main__":
    read_all_under_caps(Path(sys.argv[1]))
