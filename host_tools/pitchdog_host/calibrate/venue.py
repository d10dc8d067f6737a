"""From folders of pictures to table files. `make tables` and `pitchdog calibrate` both come through here."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from pitchdog.core.errors import InputError
from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog_host.calibrate.correction import correct, fit_correction, radius_table, worst_error
from pitchdog_host.calibrate.hsl import learn_hsl
from pitchdog_host.formats.frames import frames_in, read_frame, to_robot_size
from pitchdog_host.formats.masks import UNLABELLED, mask_path, read_mask
from pitchdog_host.formats.tables import read_correction, write_table
from pitchdog_host.progress import track


def calibrate_correction(pages_folder: Path, out: Path) -> float:
    """Writes the radius and correction tables. Returns the error that is left on the pages, in units of 0..255."""
    pages = [to_robot_size(read_frame(path)) for path in frames_in(pages_folder)]
    try:
        correction = fit_correction(pages).tables()
    except InputError as error:
        raise InputError(f"{pages_folder}: {error}") from None
    write_table(out, "radius", radius_table())
    write_table(out, "correction", correction)
    return worst_error(pages, correction)


def calibrate_colors(frames_folder: Path, out: Path) -> float:
    """Writes the colour table, for the correction that is in `out`. Returns the share of labels that it gets right."""
    radius, correction = read_correction(out)
    paths = [path for path in frames_in(frames_folder) if mask_path(path).exists()]
    if not paths:
        raise InputError(f"{frames_folder}: no frame has a mask; paint NAME.mask.png beside a frame")
    values, labels = [], []
    for path in track(paths, "Reading labelled frames"):
        frame, mask = read_frame(path), read_mask(mask_path(path))
        if mask.shape != frame.shape[:2]:
            sizes = f"{mask.shape[1]}x{mask.shape[0]}, but its frame is {frame.shape[1]}x{frame.shape[0]}"
            raise InputError(f"{mask_path(path)}: {sizes}")
        mask = _mask_to_robot_size(mask)
        values.append(correct(to_robot_size(frame), radius, correction)[mask != UNLABELLED])
        labels.append(mask[mask != UNLABELLED])
    pixels, classes = np.concatenate(values), np.concatenate(labels)
    if not classes.size:
        raise InputError(f"{frames_folder}: the labels are too thin to survive scaling to {WIDTH}x{HEIGHT}")
    table = learn_hsl({int(label): pixels[classes == label] for label in np.unique(classes)})
    write_table(out, "color", table)
    return float(np.mean(table[tuple((pixels >> 1).T)] == classes))


def _mask_to_robot_size(mask: NDArray[np.int16]) -> NDArray[np.int16]:
    scaled = Image.fromarray(mask.astype(np.int32)).resize((WIDTH, HEIGHT), Image.Resampling.NEAREST)
    return np.asarray(scaled).astype(np.int16)
