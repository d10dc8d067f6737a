"""The Watch view's actions. There is one source at a time, which every open page shows."""

import itertools
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import Field

from pitchdog.core.errors import InputError
from pitchdog_host.debug.lines import SerialLine, WifiLine
from pitchdog_host.flash.flasher import flash
from pitchdog_host.flash.ports import board_ports
from pitchdog_host.studio.actions import action
from pitchdog_host.studio.labeller import Labeller
from pitchdog_host.studio.products import Products
from pitchdog_host.studio.sources.connected import Connected
from pitchdog_host.studio.sources.live import Live
from pitchdog_host.studio.sources.playback import Playback
from pitchdog_host.studio.sources.simulated import Plan, Simulated
from pitchdog_host.studio.sources.source import Result, Source
from pitchdog_host.studio.storage import Storage
from pitchdog_host.workspace import Workspace

Kind = TypeVar("Kind", bound=Source)

_NEEDS: dict[type[Source], str] = {
    Source: "nothing is being watched; open the simulator or a robot in Watch",
    Live: "this needs a running robot; open the simulator or a robot in Watch",
    Simulated: "only the simulator can do that",
    Connected: "this needs a real robot; connect one in Watch",
    Playback: "this needs a recording",
}
_STEP_MS = 32  # about a camera frame


class Watcher:
    def __init__(self, workspace: Workspace, storage: Storage, products: Products, labeller: Labeller) -> None:
        self._workspace, self._storage, self._products, self._labeller = workspace, storage, products, labeller
        self.source: Source | None = None
        self.busy = ""  # what is taking a while
        self._tables: str | None = None  # those that were sent to the simulator

    @action
    def choices(self) -> dict[str, Any]:
        recordings = sorted(self._storage.find((".mcap",)), key=lambda path: -path.stat().st_mtime)
        return {
            "ports": board_ports(),
            "recordings": [{"name": self._storage.name(path), "bytes": path.stat().st_size} for path in recordings],
            "tables": [self._storage.name(path.parent) for path in self._storage.find(("color.table",))],
        }

    @action
    def simulate(self, plan: Plan, tables: str | None = None) -> None:
        self._simulate(plan, tables)

    @action
    def connect(self, port: str) -> None:
        self.close()
        self._change("Waiting for the robot", lambda: Connected(SerialLine(port), self._workspace.field))

    @action
    def connect_wifi(self, address: str, key: str) -> None:
        self.close()
        self._change("Waiting for the robot", lambda: Connected(WifiLine(address, key), self._workspace.field))

    @action
    def open(self, name: str) -> None:
        path = self._storage.path(name)
        self._change("Opening the recording", lambda: Playback(path, self._storage.name(path)))

    @action
    def close(self) -> None:
        source, self.source = self.source, None
        if source is not None:
            source.close()

    @action
    def choose(self, robot: str) -> None:
        if robot not in self._need(Source).robots:
            raise InputError(f"there is no robot '{robot}'")
        self._do(Source, lambda source: source.watch(robot))

    @action
    def inspect(self, record: Annotated[str, Field(pattern=r"^\w*$", max_length=40)]) -> None:
        self._do(Live, lambda live: live.inspect(record))

    @action
    def pictures(self, kind: Literal["camera", "preview", "none"]) -> None:
        self._do(Connected, lambda robot: robot.show_pictures(kind))

    @action
    def pace(self, is_paused: bool, speed: Annotated[float, Field(ge=0.05, le=16)] | None = None) -> None:
        source = self._timed()
        source.do(lambda: vars(source).update(is_paused=is_paused, speed=speed or source.speed))

    @action
    def step(self) -> None:
        source = self._timed()

        def advance() -> None:
            source.is_paused, seconds = True, 0.0
            while round(1000 * seconds) < _STEP_MS:
                seconds += source.step()

        source.do(advance)

    @action
    def seek(self, time_ms: int) -> None:
        self._do(Playback, lambda playback: playback.seek(time_ms))

    @action
    def place(self, name: str, x: float, y: float, heading: float | None = None) -> None:
        self._do(Simulated, lambda simulated: simulated.place(name, x, y, heading))

    @action
    def blind(self, name: str, is_on: bool) -> None:
        self._do(Simulated, lambda simulated: simulated.blind(name, is_on))

    @action
    def cut_radio(self, is_on: bool, name: str | None = None) -> None:
        self._do(Simulated, lambda simulated: simulated.cut_radio(name, is_on))

    @action
    def run(self, line: str) -> list[str]:
        """A console command, or `override` or `release`."""
        reply = self._do(Live, lambda live: live.run(line))
        return reply.result()

    @action
    def power(self, is_on: bool) -> None:
        """Without power the robot lies down and lets go, so that it can be posed by hand."""
        self._need(Connected)
        self.run("resume" if is_on else "rest")

    @action
    def record(self) -> str:
        """The simulator starts again first, since a replay needs every input from the robot's boot on."""
        live = self._need(Live)
        if live.recorder is not None:
            raise InputError("a recording is running already")
        stem = time.strftime(f"recordings/%Y-%m-%d-%H%M%S-{live.kind}")
        names = (f"{stem}{f'-{number}' * (number > 1)}.mcap" for number in itertools.count(1))
        path = next(path for name in names if not (path := self._storage.path(name)).exists())
        if isinstance(live, Simulated):
            self._simulate(live.plan, self._tables, live.watched, path)
        else:
            live.do(lambda: live.record(path))
        return self._storage.name(path)

    @action
    def stop_recording(self) -> str:
        path = self._do(Live, lambda live: live.stop_recording())
        if path is None:
            raise InputError("nothing is being recorded")
        return self._storage.name(path)

    @action
    def replay(self, tables: str | None = None) -> None:
        self._need(Playback)
        with self._busy_with("Building the image"):
            image = self._products.image(tables)
        self._do(Playback, lambda playback: playback.replay(image))

    @action
    def keep_frame(self, folder: str) -> str:
        source = self._need(Source)
        frame = source.do(source.whole_frame)
        if frame is None:
            raise InputError("there is no camera frame to keep")
        return self._labeller.add(folder, f"frame-{source.scene.time_ms:07}.yuv", frame)

    @action
    def send_tables(self, folder: str) -> str:
        live = self._need(Live)
        if live.recorder is not None:
            raise InputError("stop the recording first, since the robot must boot again")
        if isinstance(live, Simulated):
            self._simulate(live.plan, folder, live.watched)
            return f"The simulator has started again with {folder}."
        if not (isinstance(live, Connected) and isinstance(live.line, SerialLine)):
            raise InputError("tables go into the robot's flash, which needs the USB cable")
        with self._busy_with("Flashing the robot"):
            image = self._products.image(folder)
            self.close()
            flash(image, live.line.name)
        self.connect(live.line.name)
        return f"The robot has been flashed, and runs with {folder}."

    @action
    def joints(self) -> list[float]:
        """The watched robot's pose, in degrees."""
        source = self._need(Source)
        if not (samples := source.scene.joints(source.watched)):
            raise InputError("the robot in Watch has not told its joints")
        return [round(math.degrees(angle / 1000), 1) for angle in samples[-1].value["measured"]]

    def _simulate(self, plan: Plan, tables: str | None, watched: str = "", recording: Path | None = None) -> None:
        def make() -> Simulated:
            image = self._products.image(tables)
            self.close()
            simulated = Simulated(self._workspace, image, plan)
            try:
                simulated.watch(watched or simulated.watched)
                if recording is not None:
                    simulated.record(recording)
            except InputError:
                simulated.close()
                raise
            return simulated

        self._change("Building the image and booting the robots", make)
        self._tables = tables

    def _change(self, doing: str, make: Callable[[], Source]) -> None:
        with self._busy_with(doing):
            source = make()
            self.close()
            source.begin()
            self.source = source

    @contextmanager
    def _busy_with(self, doing: str) -> Iterator[None]:
        self.busy = doing
        try:
            yield
        finally:
            self.busy = ""

    def _need(self, kind: type[Kind]) -> Kind:
        if not isinstance(self.source, kind):
            raise InputError(_NEEDS[kind])
        return self.source

    def _do(self, kind: type[Kind], work: Callable[[Kind], Result]) -> Result:
        source = self._need(kind)
        return source.do(lambda: work(source))

    def _timed(self) -> Source:
        if isinstance(self._need(Source), Connected):
            raise InputError("a real robot's time cannot be stopped; the command `stop` halts its behaviour")
        return self._need(Source)
