"""Every build of the pixel loops, bit for bit against a plain numpy statement of them."""

import hashlib

import numpy as np
import pytest
from scipy import ndimage

from helpers import needs_micropython, on_unix_port
from pitchdog.vision import kernels
from pitchdog.vision.blobs import RUN_CAPACITY, BlobFinder
from pitchdog_host.calibrate.correction import radius_table

PIXELS = 208 * 160
CAPACITY = 3000
# Bits 1 and 2 are dense and overflow the capacity; the others are ever sparser.
COLORS = (1, 2, 4, 8, 64, 128)

EXERCISE = f"""
from array import array
from binascii import hexlify
from hashlib import sha256
frame, radii, correction, table = (
    load("frame", 2 * {PIXELS}), load("radii", {PIXELS}), load("correction", 3 * 132 * 256), load("table", 128**3))
classes = bytearray({PIXELS})
for first, end in ((0, 2080), (2080, 2080), (2080, {PIXELS})):
    kernels.classify(frame, radii, correction, table, classes, first, end)
print(hexlify(sha256(classes).digest()).decode())
for color in {COLORS}:
    runs = array("H", bytes(4 * {CAPACITY} + 8))
    count = kernels.find_runs(classes, 0, 208 * 7, color, runs, 0, {CAPACITY})
    count = kernels.find_runs(classes, 208 * 7, {PIXELS}, color, runs, count, {CAPACITY})
    print(count, hexlify(sha256(runs).digest()).decode())
"""
LOAD_FROM_FILES = "def load(name, size):\n    with open(name, 'rb') as file:\n        return file.read()\n"
LOAD_BY_SEMIHOSTING = """
from board.qemu_m7.machine_thumb import open_host_file, read_host_file
def load(name, size):
    data = bytearray(size)
    read_host_file(open_host_file(name), data, size)
    return data
"""


def numpy_classes(frame, radii, correction, table):
    pairs = frame.reshape(160, 104, 4)
    radius = radii[:, ::2]
    blue, red = correction[1, radius, pairs[..., 1]], correction[2, radius, pairs[..., 3]]
    luma = correction[0, radius[..., None], pairs[..., ::2]]
    return table[luma >> 1, blue[..., None] >> 1, red[..., None] >> 1].reshape(160, 208)


def numpy_runs(classes, color):
    steps = np.diff((classes & color > 0).astype(int), prepend=0, append=0)
    rows, starts = np.nonzero(steps == 1)
    return np.column_stack([208 * rows + starts, np.nonzero(steps == -1)[1] - starts])


@pytest.fixture
def expected(tmp_path):
    random = np.random.default_rng(7)
    frame = random.integers(0, 256, 2 * PIXELS, np.uint8)
    frame[: 416 * 3] = np.tile(np.array([255, 255, 0, 255], np.uint8), 104 * 3)
    correction = random.integers(0, 256, (3, 132, 256), np.uint8)
    odds = (0.5, 0.97, 0.08, 0.02, 0, 0, 0.002, 0)
    table = sum((random.random((128,) * 3) < chance).astype(np.uint8) << bit for bit, chance in enumerate(odds))
    for name, values in {"frame": frame, "radii": radius_table(), "correction": correction, "table": table}.items():
        (tmp_path / name).write_bytes(values.tobytes())
    classes = numpy_classes(frame, radius_table(), correction, table)
    lines = [hashlib.sha256(classes.tobytes()).hexdigest()]
    for color in COLORS:
        runs = numpy_runs(classes, color)[:CAPACITY].astype("<u2")
        lines.append(f"{len(runs)} {hashlib.sha256(runs.tobytes().ljust(4 * CAPACITY + 8, bytes(1))).hexdigest()}")
    return lines


def test_as_plain_python(expected, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(LOAD_FROM_FILES + EXERCISE, {"kernels": kernels})
    assert capsys.readouterr().out.splitlines() == expected


@needs_micropython
def test_on_the_unix_port(expected, workspace, tmp_path):
    script = "from pitchdog.vision import kernels\n" + LOAD_FROM_FILES + EXERCISE
    assert on_unix_port(workspace.image, script, tmp_path).splitlines() == expected


@pytest.mark.m7
@pytest.mark.parametrize("module", ["kernels", "kernels_thumb"])
def test_on_the_cortex_m7(expected, on_m7, module):
    script = f"from pitchdog.vision import {module} as kernels\n" + LOAD_BY_SEMIHOSTING + EXERCISE
    assert on_m7(script).splitlines() == expected


@pytest.mark.parametrize("seed", range(8))
def test_blobs_are_the_connected_components(seed):
    random = np.random.default_rng(seed)
    mask = ndimage.gaussian_filter(random.normal(size=(160, 208)), 3.5) > 0.06
    mask |= random.random(mask.shape) < 0.004
    mask[5:9, :3] = mask[4:8, -2:] = True  # the ends of rows must not join their neighbours' beginnings
    finder = BlobFinder(1, 6)
    finder.count = kernels.find_runs(mask.tobytes(), 0, PIXELS, 1, finder.runs, 0, RUN_CAPACITY)
    assert finder.count < RUN_CAPACITY
    finder.join()
    blobs = finder.largest()

    labels, _ = ndimage.label(mask, np.ones((3, 3)))
    areas = np.bincount(labels.ravel())[1:]
    assert [blob.area for blob in blobs] == sorted(areas, reverse=True)[:6]
    rows, columns = np.nonzero(labels == 1 + areas.argmax())
    largest = blobs[0]
    assert (largest.left, largest.right - 1) == (columns.min(), columns.max())
    assert (largest.top, largest.bottom - 1) == (rows.min(), rows.max())
    assert (largest.x, largest.y) == pytest.approx((columns.mean() + 0.5, rows.mean() + 0.5))
    assert largest.farthest(1, 0)[0] == largest.right
