"""From pictures and measurements to the files in a folder of tables, each with its NAME.preview.png.

`make tables` and `pitchdog calibrate` both come through here.
"""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from pitchdog.core.errors import InputError
from pitchdog.core.tables import HEIGHT, RANGED_OBJECTS, WIDTH
from pitchdog.vision.colors import GREEN
from pitchdog_host import limits
from pitchdog_host.calibrate.automatic import learn_automatically
from pitchdog_host.calibrate.correction import correct, fit_correction, radius_table, worst_error
from pitchdog_host.calibrate.labelled import Confusion, LabelledFrame, cross_check, learn_table, samples_of
from pitchdog_host.calibrate.previews import before_and_after, classes_preview, range_preview
from pitchdog_host.calibrate.ranges import Measurements, fit_curve
from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.formats.frames import Pixels, fitted_box, frames_in, read_frame, to_picture, to_robot_size
from pitchdog_host.formats.labels import is_mask, label_files
from pitchdog_host.formats.masks import UNLABELLED, read_mask
from pitchdog_host.formats.pictures import write_picture
from pitchdog_host.formats.seeds import read_seeds
from pitchdog_host.formats.tables import VisionTables, read_venue, write_table
from pitchdog_host.progress import note, track
from pitchdog_host.see import Viewer

_MOST_AUTOMATIC_FRAMES = 100


def calibrate_correction(pages_folder: Path, out: Path) -> float:
    """Returns the error that is left on the pages, in units of 0..255."""
    paths = frames_in(pages_folder)
    _check_count(pages_folder, len(paths), limits.PAGES, "pages")
    pages = [_read_page(path) for path in track(paths, "Reading pages")]
    try:
        correction = fit_correction(pages).tables()
    except InputError as error:
        raise InputError(f"{pages_folder}: {error}") from None
    radius = radius_table()
    write_table(out, "radius", radius)
    write_table(out, "correction", correction)
    pairs = [(to_picture(page), to_picture(correct(page, radius, correction))) for page in pages]
    write_picture(out / "correction.preview.png", before_and_after(pairs))
    return worst_error(pages, correction)


def calibrate_colors(frames_folder: Path, out: Path, learner: str = "hsl") -> Confusion:
    """For the correction that is in `out`. The table is learned from all the frames, after a check that spares some."""
    venue = read_venue(out)
    sources = label_files(frames_in(frames_folder))
    if not sources:
        raise InputError(f"{frames_folder}: no frame has labels; put NAME.mask.png or NAME.seeds.txt beside a frame")
    _check_count(frames_folder, len(sources), limits.LABELLED_FRAMES, "labelled frames")
    frames = [_read_labelled(path, sources[path], venue) for path in track(list(sources), "Reading labelled frames")]
    confusion = cross_check(frames, learner)
    carpet = samples_of(frames).get(GREEN)
    color = np.zeros(3) if carpet is None else carpet.mean(axis=0)
    table = learn_table(frames, learner)
    _write_colors(out, table, np.rint(color).astype(np.uint8), [frame.pixels for frame in frames])
    return confusion


def calibrate_automatically(frames_folder: Path, out: Path) -> float:
    """Returns the share of the frames' lower halves that has no class, which a good table leaves small."""
    venue = read_venue(out)
    frames = [correct(frame, venue.radius, venue.correction) for frame in read_some(frames_in(frames_folder))]
    try:
        learned = learn_automatically(frames)
    except InputError as error:
        raise InputError(f"{frames_folder}: {error}") from None
    _write_colors(out, learned.color, learned.carpet, frames)
    ground = np.array(frames)[:, HEIGHT // 2 :] >> 1
    return float(np.mean(learned.color[tuple(np.moveaxis(ground, -1, 0))] == 0))


def read_some(paths: Sequence[Path], channels_are_ycbcr: bool = False) -> list[Pixels]:
    """Evenly spread and at the robot's size; more would not change an automatic table."""
    chosen = paths[:: 1 + (len(paths) - 1) // _MOST_AUTOMATIC_FRAMES]
    return [to_robot_size(read_frame(path, channels_are_ycbcr)) for path in track(chosen, "Finding the carpet")]


def calibrate_range(name: str, measured: Measurements, out: Path) -> None:
    table = read_venue(out).range.copy()
    table[RANGED_OBJECTS.index(name)] = row = fit_curve(measured)
    write_table(out, "range", table)
    write_picture(out / f"range_{name}.preview.png", range_preview(name, measured, row))


def measure_balls(folder: Path, tables: VisionTables | None, field: FieldDescription, unit_mm: float) -> Measurements:
    """From pictures that are each named after the ball's distance, such as 120.jpg or 120_b.jpg."""
    paths = frames_in(folder)
    _check_count(folder, len(paths), limits.MEASUREMENTS, "measurements")
    distances = {path: _distance_in_name(path) * unit_mm for path in paths}
    viewer, rows = Viewer(tables or learn_automatically(read_some(paths)), field), []
    for path in track(paths, "Measuring the ball"):
        frame = read_frame(path)
        if ball := viewer.see(frame).findings["ball"]:
            rows.append((ball["r"] * fitted_box(frame)[3] / frame.shape[0], distances[path]))
        else:
            note(f"{path}: no ball was found; left out")
    if len(rows) < 8:
        raise InputError(f"{folder}: a ball was found in {len(rows)} pictures, and the fit needs 8")
    return Measurements(*np.array(rows).T)


def _write_colors(out: Path, table: NDArray[np.uint8], carpet: NDArray[np.uint8], frames: Sequence[Pixels]) -> None:
    write_table(out, "color", table)
    write_table(out, "carpet", carpet)
    write_picture(out / "color.preview.png", classes_preview(frames, table))


def _check_count(folder: Path, count: int, most: int, kind: str) -> None:
    if count > most:
        raise InputError(f"{folder}: holds more than the limit of {most} {kind}")


def _distance_in_name(path: Path) -> float:
    distance = re.match(r"\d+([.,]\d+)?", path.stem)
    if distance and "," in distance[0]:
        raise InputError(f"{path}: write the distance in its name with a decimal point, not a comma")
    if distance is None or not 0.01 <= float(distance[0]) <= 100_000:
        raise InputError(f"{path}: its name must begin with the ball's distance, in 0.01..100000")
    return float(distance[0])


def _read_page(path: Path) -> Pixels:
    page = read_frame(path)
    if fitted_box(page) != (0, 0, WIDTH, HEIGHT):
        raise InputError(f"{path}: {page.shape[1]}x{page.shape[0]} is not the shape of the robot's frames")
    return to_robot_size(page)


def _read_labelled(path: Path, source: Path, venue: VisionTables) -> LabelledFrame:
    frame = read_frame(path)
    labels = read_mask(source) if is_mask(source) else read_seeds(source, frame)
    return fit_labelled(frame, labels, venue, source)


def fit_labelled(frame: Pixels, labels: NDArray[np.int16], venue: VisionTables, source: Path) -> LabelledFrame:
    """Corrected, and at the robot's size. `source` is the labels' file."""
    if labels.shape != frame.shape[:2]:
        raise InputError(
            f"{source}: {labels.shape[1]}x{labels.shape[0]}, but its frame is {frame.shape[1]}x{frame.shape[0]}"
        )
    left, top, width, height = fitted_box(frame)
    fitted = np.full((HEIGHT, WIDTH), UNLABELLED, np.int16)
    scaled = Image.fromarray(labels.astype(np.int32)).resize((width, height), Image.Resampling.NEAREST)
    fitted[top : top + height, left : left + width] = np.asarray(scaled)
    if (fitted == UNLABELLED).all():
        raise InputError(f"{source}: its labels are too thin to survive scaling to {WIDTH}x{HEIGHT}")
    return LabelledFrame(correct(to_robot_size(frame), venue.radius, venue.correction), fitted)
