"""The Label view's edits: a folder of frames, their labels, undo, and saving."""

import itertools
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Base64Bytes, NonNegativeInt

from pitchdog.core.errors import InputError
from pitchdog_host.calibrate.labelled import LabelledFrame
from pitchdog_host.calibrate.venue import calibrate_colors, fit_labelled
from pitchdog_host.files import read_bytes, write_atomically
from pitchdog_host.folders import Folder
from pitchdog_host.formats.frames import (
    FRAME_SUFFIXES,
    Pixels,
    frames_in,
    is_frame,
    read_frame,
    to_picture,
    to_robot_size,
)
from pitchdog_host.formats.labels import label_files
from pitchdog_host.formats.masks import PAINTS, UNLABELLED
from pitchdog_host.formats.seeds import CLASSES
from pitchdog_host.formats.tables import VisionTables, read_venue
from pitchdog_host.studio.actions import action
from pitchdog_host.studio.labels import Labels, open_frame, read_labels, region_at
from pitchdog_host.studio.pictures import data_address, labels_picture
from pitchdog_host.studio.products import Products
from pitchdog_host.studio.storage import Storage, check_unchanged, revision
from pitchdog_host.workspace import Workspace

Learner = Literal["hsl", "lab"]

_MOST_FRAMES = 500
_MOST_UNDONE = 200  # each step on a mask keeps a copy of it
_EXAMPLES = 12


@dataclass
class Frame:
    path: Path
    small: Pixels  # at the robot's size
    labels: Labels
    saved: Labels
    revision: str  # of the labels' file
    lesson: LabelledFrame | None  # what the table learns from


class Labeller:
    def __init__(self, workspace: Workspace, storage: Storage, products: Products) -> None:
        self._workspace, self._storage, self._products = workspace, storage, products
        self._folder: Path | None = None
        self.frames: list[Frame] = []
        self.venue = VisionTables()
        # Each entry is a frame's number and the labels to give it.
        self._undo: list[tuple[int, Labels]] = []
        self._redo: list[tuple[int, Labels]] = []

    @action
    def folders(self) -> dict[str, Any]:
        paths = self._storage.find(FRAME_SUFFIXES)
        counts = Counter(path.parent for path in paths if is_frame(path))
        return {
            "folders": [{"name": self._storage.name(folder), "frames": count} for folder, count in counts.items()],
            "paints": {name: PAINTS[label] for name, label in CLASSES.items()},
            "open": self._folder and self._storage.name(self._folder),
        }

    @action
    def examples(self) -> str:
        """Copies some of the simulator's frames, without their labels, to where no rebuild replaces them."""
        tables, folder = self._products.tables(), self._storage.folder("venues/simulator")
        frames = frames_in(self._workspace.build / "samples" / "frames")[:_EXAMPLES]
        copies = {folder / path.name: path for path in frames}
        copies |= {folder / "tables" / name: tables / name for name in ("radius.table", "correction.table")}
        for copy, original in copies.items():
            if not copy.exists():
                write_atomically(copy, read_bytes(original))
        return self._storage.name(folder)

    @action
    def add(self, folder: str, name: str, data: Base64Bytes) -> str:
        """Stores a frame, under a new name if that one is taken."""
        given = Path(name)
        if given.name != name or given.suffix.lower() not in FRAME_SUFFIXES:
            raise InputError(f"{name}: not a known kind of frame; give .NBFRM, .yuv, .png or .jpg files")
        taken = Folder(self._storage.path(folder))
        names = itertools.chain([name], (f"{given.stem}-{number}{given.suffix}" for number in itertools.count(2)))
        path = self._storage.path(Path(folder, next(name for name in names if not taken.find(name))))
        write_atomically(path, data)
        try:
            read_frame(path)
        except InputError:
            path.unlink()
            raise
        return self._storage.name(path)

    @action
    def open(self, folder: str) -> dict[str, Any]:
        """Opening the same folder again takes in new frames, and keeps labels that are not yet saved."""
        place = self._storage.folder(folder)
        paths = frames_in(place)
        if len(paths) > _MOST_FRAMES:
            raise InputError(f"{place}: holds {len(paths)} frames; put at most {_MOST_FRAMES} in a folder to label")
        venue = read_venue(place / "tables")
        edited = {frame.path: frame for frame in self.frames if place == self._folder and self._is_edited(frame)}
        sources = label_files(paths)
        self.frames = [edited.get(path) or _read(path, sources.get(path), venue) for path in paths]
        self._folder, self.venue, self._undo, self._redo = place, venue, [], []
        frames = [{"name": path.relative_to(place).as_posix()} for path in paths]
        for described, frame in zip(frames, self.frames, strict=True):
            described["picture"] = data_address(to_picture(frame.small))
        return {"frames": frames, "tables": self._storage.name(place / "tables")} | self._summary()

    @action
    def show(self, index: NonNegativeInt) -> dict[str, Any]:
        picture = data_address(to_picture(open_frame(self.frame(index).path)[0]))
        return {"picture": picture} | self._changed(index)

    @action
    def region(self, index: NonNegativeInt, x: int, y: int) -> str:
        """What a click there would label."""
        is_inside = region_at(self.frame(index).path, x, y)
        return labels_picture(np.where(is_inside, CLASSES["white"], UNLABELLED).astype(np.int16))

    @action
    def paint(self, index: NonNegativeInt, color: str, x: int, y: int) -> dict[str, Any]:
        if color not in CLASSES:
            raise InputError(f"there is no class '{color}'; the classes are {', '.join(CLASSES)}")
        return self._edit(index, self.frame(index).labels.adding(color, x, y))

    @action
    def erase(self, index: NonNegativeInt, x: int, y: int) -> dict[str, Any]:
        return self._edit(index, self.frame(index).labels.erasing(x, y))

    @action
    def undo(self) -> dict[str, Any]:
        return self._step(self._undo, self._redo)

    @action
    def redo(self) -> dict[str, Any]:
        return self._step(self._redo, self._undo)

    @action
    def save(self, learner: Learner = "hsl") -> dict[str, Any]:
        """Writes the labels, and then the tables just as `pitchdog calibrate colors` does."""
        if self._folder is None or not any(frame.lesson for frame in self.frames):
            raise InputError("nothing is labelled yet")
        folder = self._storage.folder(self._folder)
        edited = [frame for frame in self.frames if frame.labels is not frame.saved]
        for frame in edited:
            check_unchanged(frame.labels.path, frame.revision)
        for frame in edited:
            if frame.labels.is_empty:
                frame.labels.path.unlink(missing_ok=True)
            else:
                frame.labels.write()
            frame.saved, frame.revision = frame.labels, revision(frame.labels.path)
        confusion = calibrate_colors(folder, folder / "tables", learner)
        return {"agreement": confusion.agreement, "held_out": confusion.frames} | self._summary()

    def frame(self, index: int) -> Frame:
        if index >= len(self.frames):
            raise InputError(f"there is no frame {index}; {len(self.frames)} are open")
        return self.frames[index]

    @staticmethod
    def _is_edited(frame: Frame) -> bool:
        return frame.labels is not frame.saved and revision(frame.labels.path) == frame.revision

    def _edit(self, index: int, labels: Labels) -> dict[str, Any]:
        if labels is not self.frames[index].labels:
            self._undo.append(self._swap(index, labels))
            del self._undo[:-_MOST_UNDONE]
            self._redo.clear()
        return self._changed(index)

    def _step(self, source: list[tuple[int, Labels]], other: list[tuple[int, Labels]]) -> dict[str, Any]:
        if not source:
            raise InputError("there is no step to take back")
        index, labels = source.pop()
        other.append(self._swap(index, labels))
        return self._changed(index)

    def _swap(self, index: int, labels: Labels) -> tuple[int, Labels]:
        frame = self.frames[index]
        before, frame.lesson, frame.labels = frame.labels, _lesson(labels, self.venue), labels
        return index, before

    def _changed(self, index: int) -> dict[str, Any]:
        return {"index": index, "labels": labels_picture(self.frames[index].labels.painted())} | self._summary()

    def _summary(self) -> dict[str, Any]:
        lessons = [frame.lesson.labels for frame in self.frames if frame.lesson]
        counts = sum((np.bincount(labels[labels >= 0], minlength=256) for labels in lessons), np.zeros(256, int))
        return {
            "pixels": {name: int(counts[label]) for name, label in CLASSES.items()},
            "labelled": [frame.lesson is not None for frame in self.frames],
            "can_undo": bool(self._undo),
            "can_redo": bool(self._redo),
            "is_edited": any(frame.labels is not frame.saved for frame in self.frames),
        }


def _read(path: Path, source: Path | None, venue: VisionTables) -> Frame:
    labels = read_labels(path, source)
    return Frame(path, to_robot_size(read_frame(path)), labels, labels, revision(labels.path), _lesson(labels, venue))


def _lesson(labels: Labels, venue: VisionTables) -> LabelledFrame | None:
    return None if labels.is_empty else fit_labelled(open_frame(labels.frame)[0], labels.painted(), venue, labels.path)
