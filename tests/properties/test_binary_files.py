"""Tables, frames, pictures, images and recordings."""

import io
import json
import shutil
import struct
from contextlib import closing

import numpy as np
import pytest
from hypothesis import strategies as st
from PIL import Image

from fuzzing import SAMPLES, for_any, mutated_bytes, mutated_json, mutated_text, read_or_refused
from pitchdog.core.manifest import verify_image
from pitchdog.core.tables import SIZES, unpack_table
from pitchdog.vision.colors import NAMES, UNKNOWN
from pitchdog_host.bench.recording import read_recording
from pitchdog_host.debug.packets import Message
from pitchdog_host.formats.foreign_tables import CUBE, to_mtb
from pitchdog_host.formats.frames import pack, read_frame, to_robot_size, unpack
from pitchdog_host.formats.masks import PAINTS, read_mask, write_mask
from pitchdog_host.formats.tables import pack_table, read_vision_tables
from pitchdog_host.image.builder import write_image
from pitchdog_host.recording.reader import Recording
from pitchdog_host.recording.writer import Recorder
from texts import CLASS_NAMES

seeds = st.integers(0, 2**32).map(np.random.default_rng)


@for_any(st.sampled_from(["carpet", "range", "radius", "strategy"]), seeds, examples=20)
def test_a_table_comes_back(kind, random):
    contents = random.integers(0, 132, SIZES[kind], np.uint8).tobytes()
    assert unpack_table(memoryview(pack_table(kind, contents)), kind, "a") == contents


@for_any(mutated_bytes(pack_table("range", bytes(range(72)))), examples=300)
def test_no_change_to_a_table_passes(data):
    assert read_or_refused(unpack_table, memoryview(data), "range", "a.table", naming="a.table") in (
        None,
        bytes(range(72)),
    )


@for_any(seeds, examples=4)
def test_a_colour_table_survives_export(tmp_path, random):
    cube = random.choice(np.array([UNKNOWN, *NAMES], np.uint8), CUBE)
    (tmp_path / "a.mtb").write_bytes(to_mtb(cube))
    assert np.array_equal(read_vision_tables(tmp_path / "a.mtb").color, cube)


FOREIGN = {"a.c64": struct.pack("<IBIBI", 99, 1, 64**3 - 99, 4, 0), "a.tm": b"TMAP\nYUV8\n2 2 4\n" + b"\0\1" * 8}


@for_any(
    st.one_of([st.tuples(st.just(name), mutated_bytes(data)) for name, data in FOREIGN.items()])
    | st.tuples(st.just("a.col"), mutated_text(CLASS_NAMES).map(str.encode))
    | st.tuples(st.sampled_from(["a.mtb", "a.cal"]), st.binary()),
    examples=100,
)
def test_a_changed_foreign_table_is_whole_or_refused(tmp_path, changed):
    for name, data in (FOREIGN | {"a.col": CLASS_NAMES.encode()} | dict([changed])).items():
        (tmp_path / name).write_bytes(data)
    tables = read_or_refused(read_vision_tables, tmp_path / changed[0].replace(".col", ".tm"), naming=tmp_path)
    assert tables is None or tables.color.shape == CUBE


@for_any(seeds, st.sampled_from([(208, 160), (320, 240)]), st.integers(-3, 3), examples=20)
def test_a_raw_frame_comes_back_only_at_its_exact_size(tmp_path, random, size, extra):
    data = random.bytes(2 * size[0] * size[1] + extra)
    (tmp_path / "a.yuv").write_bytes(data)
    frame = read_or_refused(read_frame, tmp_path / "a.yuv", naming="unknown size")
    assert frame is None if extra else pack(frame) == data == pack(unpack(data, size[0]))


def saved(mode, kind):
    buffer, exif = io.BytesIO(), Image.Exif()
    exif.update({0x0112: 6, 0x010F: "maker", 0x011A: 72})
    Image.open(SAMPLES / "frame.png").resize((8, 6)).convert(mode).save(buffer, kind, exif=exif)
    return buffer.getvalue()


@for_any(
    st.one_of([mutated_bytes(saved(*form)) for form in (("RGB", "JPEG"), ("P", "PNG"), ("LA", "PNG"))]), examples=400
)
def test_a_changed_picture_is_a_frame_or_refused(tmp_path, data):
    (tmp_path / "a.png").write_bytes(data)
    frame = read_or_refused(read_frame, tmp_path / "a.png", naming="a.png")
    assert frame is None or to_robot_size(frame).shape == (160, 208, 3)


@for_any(seeds, st.integers(1, 30), st.integers(1, 30), examples=20)
def test_a_mask_comes_back(tmp_path, random, height, width):
    labels = random.choice(np.array(list(PAINTS), np.int16), (height, width))
    labels[0, 0] = UNKNOWN
    write_mask(tmp_path / "a.png", labels)
    assert np.array_equal(read_mask(tmp_path / "a.png"), labels)


@for_any(st.data(), examples=150)
def test_a_changed_manifest_is_refused_or_harmless(tmp_path, data):
    image = tmp_path / "image"
    write_image({"main.py": b"pass\n", "code/x64/a.mpy": b"M", "code/source/a.py": b""}, image)
    text = (image / "manifest.json").read_text()
    changed = data.draw(mutated_text(text) | mutated_json(json.loads(text)).map(json.dumps))
    (image / "manifest.json").write_bytes(changed.encode())
    (image / "main.py").write_bytes(b"fail\n")
    assert read_or_refused(lambda: verify_image(str(image), "x64") or "passed", naming=image) is None


@for_any(st.data(), examples=50)
def test_a_changed_bench_recording_is_refused_or_fits_its_files(tmp_path, data):
    shutil.unpack_archive(SAMPLES / "bench.zip", tmp_path)
    index = tmp_path / "recording.json"
    index.write_text(json.dumps(data.draw(mutated_json(json.loads(index.read_text())))))
    recording = read_or_refused(read_recording, tmp_path, naming=tmp_path)
    assert recording is None or (recording.recorded_frames, recording.tick_bytes) == (1, 168)


def recorded(path, messages):
    path.unlink(missing_ok=True)
    with Recording(SAMPLES / "robot.mcap") as sample, closing(Recorder(path, sample.about)) as recorder:
        for message in messages:
            recorder.add(message)
    return path


def everything(path):
    with Recording(path) as recording:
        return list(recording.messages(recording.start_ms, recording.end_ms))


plain = st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(max_size=5)
messages = st.builds(
    Message,
    st.sampled_from(["", "red 1"]),
    st.sampled_from(["ball", "game", "log"]),
    st.integers(0, 5000),
    st.dictionaries(st.text(max_size=5), plain | st.lists(plain, max_size=3), max_size=3),
)


@for_any(st.lists(messages, min_size=1, max_size=8), examples=50)
def test_a_recording_comes_back(tmp_path, given):
    given.sort(key=lambda message: message.time_ms)
    assert everything(recorded(tmp_path / "a.mcap", given)) == given


MESSAGES = [Message("robot", topic, 300 * step, {"x": step}) for step in range(6) for topic in ("ball", "game")]


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    return recorded(tmp_path_factory.mktemp("recording") / "a.mcap", MESSAGES).read_bytes()


@for_any(st.data(), examples=400)
def test_a_changed_recording_gives_only_what_was_recorded_or_is_refused(tmp_path, recording, data):
    (tmp_path / "a.mcap").write_bytes(data.draw(mutated_bytes(recording)))
    for message in read_or_refused(everything, tmp_path / "a.mcap", naming="a.mcap") or []:
        assert message in MESSAGES
