"""Records play in the simulator, and has the emulated board live through it."""

import itertools
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from board.qemu_m7.memory import RECORDING
from board.sim import link
from pitchdog.core.manifest import MANIFEST, verify_image
from pitchdog.core.tables import FRAME_BYTES
from pitchdog.core.ticks import TICK_MS
from pitchdog_host.bench.emulator import run_script
from pitchdog_host.bench.toolchain import current_interpreter
from pitchdog_host.errors import ToolFailure
from pitchdog_host.formats.frames import frames_in, pack, read_frame, to_robot_size
from pitchdog_host.formats.tables import VisionTables
from pitchdog_host.image.builder import write_image
from pitchdog_host.progress import note, track
from pitchdog_host.see import with_either_goal
from pitchdog_host.sim.referee import goal_scored, throw_in
from pitchdog_host.sim.score import begin_score, drop_ball
from pitchdog_host.sim.simulation import Setup


def run_benchmark(
    setup: Setup, seconds: int, seed: int, frames: Path | None = None, tables: VisionTables | None = None
) -> dict[str, Any]:
    """With `frames`, those take the place of the recorded ones, over and over; `tables` replace the image's."""
    pictures = [pack(to_robot_size(read_frame(path))) for path in frames_in(frames)] if frames else []
    interpreter = current_interpreter(setup.workspace)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        image = _for_other_frames(setup.image, tables, folder / "image") if frames or tables else setup.image
        replacements = itertools.cycle(pictures)
        with (folder / RECORDING).open("wb") as recording:
            for message in _record(setup, seconds, seed):
                has_frame = np.frombuffer(message, "<i2", link.SENSOR_WORDS)[link.FLAGS] & link.HAS_FRAME
                recording.write(message[:-FRAME_BYTES] + next(replacements) if pictures and has_frame else message)
        note("Replaying on the emulated Cortex-M7...")
        printed = run_script(interpreter, image, "import main\nmain.boot('/rom')\n", folder, 60 + 10 * seconds)
    log, found, result = printed.partition("RESULT ")
    if not found:
        raise ToolFailure(f"the emulated board gave no result:\n{log}")
    if log.strip():
        note(f"robot: {log.strip()}")
    figures = json.loads(result)
    return {name: figures[name] for name in sorted(figures)}


def _record(setup: Setup, seconds: int, seed: int) -> Iterator[bytes]:
    random = np.random.default_rng(seed)
    with begin_score(setup, random) as simulation:
        robot = simulation.robots[0]
        for _ in track(range(1000 * seconds // TICK_MS), f"Recording {seconds} s of play"):
            simulation.tick()
            yield robot.last_message
            if goal_scored(simulation.physics):
                drop_ball(simulation, random)
            throw_in(simulation.physics, robot.team)


def _for_other_frames(image: Path, tables: VisionTables | None, out: Path) -> Path:
    """A copy of the image that looks for both styles of goal, as `pitchdog see` does, and has these tables."""
    verify_image(str(image), "armv7m")
    paths = [path for path in image.rglob("*") if path.is_file() and path.name != MANIFEST]
    files = {path.relative_to(image).as_posix(): path.read_bytes() for path in paths}
    files["field.json"] = json.dumps(with_either_goal(json.loads(files["field.json"]))).encode()
    if tables is not None:
        files |= {f"tables/{name}": data for name, data in tables.to_files().items()}
    write_image(files, out)
    return out
