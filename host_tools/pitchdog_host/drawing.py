"""Pictures of what vision made of a frame."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from pitchdog.vision.colors import NAMES
from pitchdog_host.formats.frames import Pixels, to_picture
from pitchdog_host.formats.masks import PAINTS

_PANEL_WIDTH = 624
_MARK = (255, 40, 220)
_LINE = (255, 50, 50)
_ARC = (255, 170, 0)
_EDGE = (0, 255, 255)


def _class_palette() -> NDArray[np.uint8]:
    """A soft colour is drawn as the mean of its classes, and unknown as dark grey."""
    palette = np.full((256, 3), 40, np.uint8)
    for value in range(1, 256):
        palette[value] = np.mean([PAINTS[bit] for bit in NAMES if value & bit], axis=0)
    return palette


CLASS_PALETTE = _class_palette()


def draw_seen(frame: Pixels, classes: NDArray[np.uint8], findings: dict[str, Any]) -> Image.Image:
    """The frame beside its colour classes, with the findings marked on both."""
    scale = _PANEL_WIDTH / frame.shape[1]
    size = _PANEL_WIDTH, max(1, min(4 * _PANEL_WIDTH, round(frame.shape[0] * scale)))
    panels = (
        to_picture(frame).resize(size),
        Image.fromarray(CLASS_PALETTE[classes]).resize(size, Image.Resampling.NEAREST),
    )
    sheet = Image.new("RGB", (2 * size[0], size[1]))
    for index, panel in enumerate(panels):
        mark_findings(panel, findings, scale)
        sheet.paste(panel, (index * size[0], 0))
    return sheet


def mark_findings(picture: Image.Image, findings: dict[str, Any], scale: float) -> None:
    pen = ImageDraw.Draw(picture)

    def label(x: float, y: float, text: str) -> None:
        place = (
            max(2, min(x, picture.width - pen.textlength(text, font_size=13) - 2)),
            max(2, min(y, picture.height - 17)),
        )
        pen.text(place, text, fill="white", font_size=13, stroke_width=2, stroke_fill="black")

    if len(edge := findings.get("field_edge", ())) > 1:
        pen.line([(x * scale, y * scale) for x, y in edge], fill=_EDGE, width=1)
    for line in findings["lines"]:
        pen.line(
            [line[key] * scale for key in ("x1", "y1", "x2", "y2")], fill=_ARC if line["curved"] else _LINE, width=2
        )
    for corner in findings["corners"]:
        x, y = corner["x"] * scale, corner["y"] * scale
        pen.circle((x, y), 5, outline=_MARK, width=2)
        label(x + 8, y - 18, corner["kind"])
    for obstacle in findings["robots"] + findings["obstacles"]:
        x, y, half = obstacle["x"] * scale, obstacle["y"] * scale, obstacle["width"] * scale / 2
        pen.line([(x - half, y - 8), (x - half, y), (x + half, y), (x + half, y - 8)], fill=_ARC, width=2)
        label(x - half, y + 2, f"{obstacle['team']} robot" if obstacle["team"] else "obstacle")
    for goal in findings["goals"]:
        box = [value * scale for value in goal["box"]]
        pen.rectangle(box, outline=_MARK, width=2)
        label(box[0] + 4, box[1] + 4, f"{goal['color']} goal")
        for post in goal["posts"]:
            label(post["x"] * scale - 4, box[3] - 18, {"left": "L", "right": "R"}.get(post["side"], "?"))
        if goal["opening"]:
            pen.line([(x * scale, box[3] + 4) for x in goal["opening"]], fill=_EDGE, width=4)
    for beacon in findings["beacons"]:
        x, y = beacon["x"] * scale, beacon["y"] * scale
        pen.circle((x, y), 4, outline=_MARK, width=2)
        label(x + 10, y - 8, f"{beacon['top']}/{beacon['bottom']}")
    if ball := findings["ball"]:
        x, y, radius = ball["x"] * scale, ball["y"] * scale, ball["r"] * scale
        pen.circle((x, y), radius + 2, outline=_MARK, width=2)
        label(x + radius + 6, y - 8, "ball")
