"""One frame, as the recognisers see it."""

from array import array

from pitchdog.core.native import TYPE_CHECKING, const, micropython, ptr16
from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog.vision.camera import CameraMatrix
from pitchdog.vision.chroma import carpet_chroma
from pitchdog.vision.colors import GREEN
from pitchdog.vision.probes import share_along

if TYPE_CHECKING:
    from typing import Any

# Level coordinates turn with the camera's roll: `across` runs along the horizon and `down` at right angles to it.
# The image's centre is at (MIDDLE, MIDDLE), so that every pixel has both within 0..SPAN.
MIDDLE = const(132)
SPAN = const(264)
COLUMN_SPACING = const(8)
COLUMNS = const(33)


@micropython.viper
def extremes(values: ptr16) -> int:
    """Of a value for each scan column: the least << 16 | the greatest."""
    least = greatest = values[0]
    for column in range(1, COLUMNS):
        if values[column] < least:
            least = values[column]
        elif values[column] > greatest:
            greatest = values[column]
    return least << 16 | greatest


class Scene:
    def __init__(self, field: "dict[str, Any]") -> None:
        self.field = field
        self.classes = bytearray(WIDTH * HEIGHT)
        # For each scan column, `down` at the far edge of the carpet; SPAN where there is no carpet.
        self.edge = array("H", [SPAN] * COLUMNS)
        self.begin(b"", None)

    def begin(self, frame: "Any", camera: CameraMatrix | None) -> None:
        """Without a `camera` the picture is taken to be upright, and the field edge stands in for the horizon."""
        self.frame = frame
        self.camera = camera
        self.down_x, self.down_y = (0.0, 1.0) if camera is None else camera.down
        self.horizon = 0.0 if camera is None else MIDDLE + camera.horizon

    def measure_carpet(self) -> None:
        """Once the classes are known."""
        both = carpet_chroma(self.frame, self.classes)
        self.carpet_cb, self.carpet_cr = (both >> 10) / 4, (both & 1023) / 4

    @micropython.native
    def to_level(self, x: float, y: float) -> tuple[float, float]:
        x -= WIDTH / 2
        y -= HEIGHT / 2
        return MIDDLE + x * self.down_y - y * self.down_x, MIDDLE + x * self.down_x + y * self.down_y

    @micropython.native
    def to_image(self, across: float, down: float) -> tuple[float, float]:
        across -= MIDDLE
        down -= MIDDLE
        return (
            WIDTH / 2 + across * self.down_y + down * self.down_x,
            HEIGHT / 2 - across * self.down_x + down * self.down_y,
        )

    @micropython.native
    def below_edge(self, x: float, y: float) -> float:
        """How many pixels a point lies on the carpet's side of the field edge; negative beyond it."""
        across, down = self.to_level(x, y)
        return down - self.edge[max(0, min(COLUMNS - 1, int(across) // COLUMN_SPACING))]

    def edge_rows(self) -> tuple[int, int]:
        """Rows of the image between which the field edge lies."""
        top, bottom = divmod(extremes(self.edge), 1 << 16)
        if top == SPAN or self.down_y < 0.9:
            return 0, HEIGHT
        slant = WIDTH / 2 * abs(self.down_x)
        return (
            max(0, min(HEIGHT - 1, int(HEIGHT / 2 + (top - MIDDLE - slant) / self.down_y))),
            max(0, int(HEIGHT / 2 + (bottom - MIDDLE + slant) / self.down_y)),
        )

    @micropython.native
    def share_below(self, x: float, y: float, length: float, colors: int = GREEN) -> float | None:
        """How much of the stretch straight down from a point has the colours; upwards for a negative length."""
        return share_along(self.classes, x, y, length * self.down_x, length * self.down_y, colors)
