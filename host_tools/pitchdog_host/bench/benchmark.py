"""Records a match in the simulator, and has the emulated board live through one robot's part in it."""

import json
import tempfile
from pathlib import Path
from typing import Any

from board.qemu_m7.memory import FRAMES_FILE, TICKS_FILE
from pitchdog.core.joints import JOINTS
from pitchdog.core.manifest import MANIFEST, verify_image
from pitchdog.core.ticks import TICK_MS
from pitchdog_host.bench.emulator import run_script
from pitchdog_host.bench.recording import read_recording, record_match
from pitchdog_host.bench.toolchain import current_interpreter
from pitchdog_host.errors import ToolFailure
from pitchdog_host.formats.frames import frames_in, pack, read_frame, to_robot_size
from pitchdog_host.formats.tables import VisionTables
from pitchdog_host.image.builder import write_image
from pitchdog_host.progress import note
from pitchdog_host.see import with_either_goal
from pitchdog_host.sim.simulation import Setup

LONGEST_RECORDING_S = 60
# Every command that leaves the robot playing, and some nonsense.
FLOOD = (
    "help\nstatus\nhealth\ntasks\nheap\nlog\ncrash\nget\nget playbook_stratgy\nset opponent_strength 0.5\nsave\n"
    "switch\npose\ndensities\nball\nteam\nbehavior\nshow location\nshow percepts\nshow body\njoints\nwords\n"
    "walk 100 0 30\njoints pan=10 nod=5\nplay kick\nstop\nauto\nplay nothing_of_this_name_at_all\n"
    + "switch vision grid\nswitch vision blobs\nswitch locator plpdl\n"
    + f"set tour [{'[1,2],' * 15}[1,2]]\nset solutions {{{'[' * 90}\njoints{' nod=1' * 9}{' x' * 250}\n"
    + "x" * 2000
    + "\n"
    + "\n" * 200
    + "selftest\nframe\n"
)
_BOOT = """
import gc, json
gc.threshold(12_000)
import main
from board.deployed import MemoryStore
main.build("/rom", MemoryStore(**json.loads({!r}))).run()
"""


def run_benchmark(
    setup: Setup,
    seconds: int,
    seed: int,
    frames: Path | None = None,
    tables: VisionTables | None = None,
    flood: bool = False,
    recording: Path | None = None,
    stages: bool = False,
) -> dict[str, Any]:
    """With `frames`, those take the place of the recorded ones, over and over; `tables` replace the image's.

    A `recording` that does not exist yet is made there. One that is shorter than the run is repeated.
    """
    pictures = [pack(to_robot_size(read_frame(path))) for path in frames_in(frames)] if frames else []
    interpreter = current_interpreter(setup.workspace)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        image = _for_other_frames(setup.image, tables, folder / "image") if frames or tables else setup.image
        recording = (recording or folder / "recording").resolve()
        if not recording.exists():
            record_match(setup, min(seconds, LONGEST_RECORDING_S), seed, recording)
        run = read_recording(recording).model_dump()
        run |= {"ticks": 1000 * seconds // TICK_MS, "flood": FLOOD * flood, "stages": stages}
        (folder / TICKS_FILE).symlink_to(recording / TICKS_FILE)
        if pictures:
            (folder / FRAMES_FILE).write_bytes(b"".join(pictures))
            run["recorded_frames"] = len(pictures)
        else:
            (folder / FRAMES_FILE).symlink_to(recording / FRAMES_FILE)
        settings: dict[str, Any] = run.pop("settings") | {"wifi_name": "bench"}
        settings["solutions"] = settings.get("solutions", {}) | setup.solutions
        store = {"bench": run, "settings": settings, "calibration": {"offsets_deg": dict.fromkeys(JOINTS, 0)}}
        note("Replaying on the emulated Cortex-M7...")
        printed = run_script(interpreter, image, _BOOT.format(json.dumps(store)), folder, 120 + 20 * seconds)
    return _figures(printed)


def _figures(printed: str) -> dict[str, Any]:
    said, found, result = printed.rpartition("RESULT ")
    if not found:
        raise ToolFailure(f"the emulated board gave no result:\n{printed[-2000:]}")
    lines = said.splitlines()
    for line in lines:
        if line.startswith("# ") and "Wi-Fi: joined" not in line:
            note(f"robot: {line[2:]}")
    figures = json.loads(result)
    figures["console_answers"] = sum(line == "ok" or line.startswith("error: ") for line in lines)
    return {name: figures[name] for name in sorted(figures)}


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
