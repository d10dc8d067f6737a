"""Every build of the pixel loops, bit for bit against a plain numpy statement of them."""

import hashlib

import numpy as np
import pytest
from scipy import ndimage

from helpers import needs_micropython, on_unix_port
from pitchdog.vision import kernels
from pitchdog.vision.blobs import RUN_CAPACITY, BlobFinder, blob_workspace
from pitchdog_host.calibrate.correction import radius_table

PIXELS = 208 * 160
CAPACITY = 3000
# Bits 1 and 2 are dense and overflow the capacity; the others are ever sparser.
COLORS = (1, 2, 4, 8, 64, 128)

# x, y and their steps in 1/4096 pixel, then the first step and the end.
LINES = (
    (2048, 2048, 0, 4096, 3, 163),
    (820_000, 9000, -2900, 2900, 0, 200),
    (5000, 640_000, 4000, -880, 9, 12),
    (0,) * 6,
)

EXERCISE = f"""
from array import array
from binascii import hexlify
from hashlib import sha256
frame, radii, correction, table = (
    load("frame", 2 * {PIXELS}), load("radii", {PIXELS}), load("correction", 3 * 132 * 256), load("table", 128**3))
light = load("light", 768)
classes = bytearray({PIXELS})
for first, end in ((0, 2080), (2080, 2080), (2080, {PIXELS})):
    kernels.classify(frame, radii, correction, light, table, classes, first, end)
print(hexlify(sha256(classes).digest()).decode())
for color in {COLORS}:
    runs = array("H", bytes(4 * {CAPACITY} + 8))
    count = kernels.find_runs(classes, 208 * 2, {PIXELS}, color, 1 + color % 3 // 2, runs, {CAPACITY})
    print(count, hexlify(sha256(runs).digest()).decode())
    roots, areas, links = [array("H", bytes(2 * count)) for _ in range(3)]
    kernels.join_runs(runs, count, roots, areas, links)
    print(hexlify(sha256(roots + areas + links).digest()).decode())
for x, y, step_x, step_y, first, end in {LINES}:
    line = bytearray(2 * 264)
    print(kernels.copy_line(frame, classes, x, y, step_x, step_y, line, first, end), hexlify(line).decode())
lines = load("lines", 40 * 528)
for index in range(40):
    line = lines[528 * index : 528 * (index + 1)]
    print(kernels.carpet_top(line, index, 200 + index), [kernels.next_rise(line, at, 230) for at in (2, 99, 230, 240)])
"""
LOAD_FROM_FILES = "def load(name, size):\n    with open(name, 'rb') as file:\n        return file.read()\n"
LOAD_BY_SEMIHOSTING = """
from board.qemu_m7.machine_thumb import open_host_file, read_host_file
def load(name, size):
    data = bytearray(size)
    read_host_file(open_host_file(name), data, size)
    return data
"""


def numpy_classes(frame, radii, correction, light, table):
    pairs = frame.reshape(160, 104, 4)
    radius = radii[:, ::2]
    blue, red = correction[1, radius, pairs[..., 1]], correction[2, radius, pairs[..., 3]]
    luma = correction[0, radius[..., None], pairs[..., ::2]]
    return table[light[0, luma], light[1, blue[..., None]], light[2, red[..., None]]].reshape(160, 208)


def numpy_runs(classes, color):
    steps = np.diff((classes & color > 0).astype(int), prepend=0, append=0)
    rows, starts = np.nonzero(steps == 1)
    runs = np.column_stack([208 * rows + starts, np.nonzero(steps == -1)[1] - starts])
    return runs[(runs[:, 0] >= 208 * 2) & (runs[:, 1] >= 1 + color % 3 // 2)]


def numpy_blobs(runs):
    """Each run's root, area and link."""
    mask = np.zeros(PIXELS, bool)
    for start, length in runs.tolist():
        mask[start : start + length] = True
    labels = ndimage.label(mask.reshape(160, 208), np.ones((3, 3)))[0].ravel()[runs[:, 0]]
    roots, areas, links = table = np.zeros((3, len(runs)), "<u2")
    for label in set(labels):
        members = np.flatnonzero(labels == label)
        roots[members], areas[members[0]] = members[0], runs[members, 1].sum()
        links[[members[0], *members[:0:-1]]] = [*members[:0:-1], 0xFFFF]
    return table


def numpy_line(frame, classes, x, y, step_x, step_y, first, end):
    steps = np.arange(end - first)
    rows, columns = (y + steps * step_y) >> 12, (x + steps * step_x) >> 12
    line = np.zeros((2, 264), np.uint8)
    line[:, first:end] = classes[rows, columns], frame[::2].reshape(160, 208)[rows, columns]
    return f"{np.bitwise_or.reduce(line[0])} {line.tobytes().hex()}"


def numpy_carpet_top(classes, first, end):
    upwards = classes[first:end][::-1]
    sums = np.cumsum(np.select([upwards == 1, upwards & 1 > 0, upwards == 2], [3, 1, -2], -3))
    scores = sums + np.maximum(0, -24 - np.minimum.accumulate(sums))
    return end - 1 - int(scores.argmax()) if scores.max() >= 12 else 264


def numpy_next_rise(classes, luma, step, end):
    rises = 2 + np.flatnonzero((luma[2:] - luma[:-2] >= 7 + luma[:-2] // 32) & (classes[:-2] & 1 > 0))
    return int(min([end, *rises[rises >= step]]))


@pytest.fixture
def expected(tmp_path):
    random = np.random.default_rng(7)
    frame = random.integers(0, 256, 2 * PIXELS, np.uint8)
    frame[: 416 * 3] = np.tile(np.array([255, 255, 0, 255], np.uint8), 104 * 3)
    correction = random.integers(0, 256, (3, 132, 256), np.uint8)
    light = random.integers(0, 128, (3, 256), np.uint8)
    odds = (0.5, 0.97, 0.08, 0.02, 0, 0, 0.002, 0)
    table = sum((random.random((128,) * 3) < chance).astype(np.uint8) << bit for bit, chance in enumerate(odds))
    inputs = {"frame": frame, "radii": radius_table(), "correction": correction, "light": light, "table": table}
    for name, values in inputs.items():
        (tmp_path / name).write_bytes(values.tobytes())
    classes = numpy_classes(**inputs)
    lines = [hashlib.sha256(classes.tobytes()).hexdigest()]
    for color in COLORS:
        runs = numpy_runs(classes, color)[:CAPACITY].astype("<u2")
        lines.append(f"{len(runs)} {hashlib.sha256(runs.tobytes().ljust(4 * CAPACITY + 8, bytes(1))).hexdigest()}")
        lines.append(hashlib.sha256(numpy_blobs(runs).tobytes()).hexdigest())
    lines += [numpy_line(frame, classes, *line) for line in LINES]
    greenness = np.linspace(0, 0.8, 40)[:, None] * np.linspace(0.4, 1.3, 264)
    scanned = np.where(random.random((40, 264)) < greenness, 1, random.choice([0, 2, 17, 64], (40, 264)))
    luma = random.integers(60, 76, (40, 264))
    (tmp_path / "lines").write_bytes(np.hstack([scanned, luma]).astype(np.uint8).tobytes())
    for index in range(40):
        rises = [numpy_next_rise(scanned[index], luma[index], step, 230) for step in (2, 99, 230, 240)]
        lines.append(f"{numpy_carpet_top(scanned[index], index, 200 + index)} {rises}")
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
    mask = ndimage.gaussian_filter(random.normal(size=(160, 208)), 3.5) > 0.09
    mask |= random.random(mask.shape) < 0.004
    mask[5:9, :3] = mask[4:8, -2:] = True  # the ends of rows must not join their neighbours' beginnings
    finder = BlobFinder(1, 6, blob_workspace())
    finder.count = kernels.find_runs(mask.tobytes(), 0, PIXELS, 1, 1, finder.runs, RUN_CAPACITY)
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
