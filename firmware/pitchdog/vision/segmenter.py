"""The default solution: classifies every pixel."""

from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog.vision.pixel_loops import classify
from pitchdog.vision.scanlines import ScanLines
from pitchdog.vision.scene import Scene

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any


class Segmenter:
    def __init__(self, tables: "tuple[Any, ...]") -> None:
        self.tables = tables  # radius, correction, light and colour

    def classify(self, scene: Scene, first: int = 0, end: int = WIDTH * HEIGHT) -> None:
        radii, correction, light, table = self.tables
        classify(scene.frame, radii, correction, light, table, scene.classes, first, end)

    def segment(self, scene: Scene, lines: ScanLines) -> "Iterator[None]":
        """Fills the scene's classes and the scan columns."""
        self.classify(scene, 0, WIDTH * HEIGHT // 2)
        yield
        self.classify(scene, WIDTH * HEIGHT // 2)
        lines.tables = ()
        yield from lines.read_columns(scene, True)
