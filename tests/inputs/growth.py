"""Prints how time and memory grow from each input's usual size to ten times that: `python tests/inputs/growth.py`.

Time is the processor's, for ten runs of the usual size against one of the larger, so that a busy machine disturbs both
alike; the best of up to three such rounds. Memory is the peak of Python and numpy, without Pillow.
"""

import json
import re
import tempfile
import time
import tracemalloc
from contextlib import closing
from pathlib import Path

import numpy as np
from PIL import Image

from pitchdog_host.calibrate.labelled import LabelledFrame, learn_table
from pitchdog_host.calibrate.ranges import leave_one_out_error, read_measurements
from pitchdog_host.calibrate.strategy import bake_strategy
from pitchdog_host.debug.packets import Message, Unpacker
from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.formats.documents import read_document
from pitchdog_host.formats.frames import frames_in, read_frame, to_robot_size
from pitchdog_host.formats.labels import label_files
from pitchdog_host.formats.masks import read_mask
from pitchdog_host.formats.motion_files import read_motions, read_with_targets
from pitchdog_host.formats.motions import compile_motions, player_frames
from pitchdog_host.formats.mrclam import read_log
from pitchdog_host.formats.recordings import read_recording
from pitchdog_host.formats.seeds import read_seeds
from pitchdog_host.locate.mrclam import course_of
from pitchdog_host.progress import console
from pitchdog_host.recording.reader import Recording
from pitchdog_host.recording.writer import Recorder

SAMPLES = Path(__file__).parents[1] / "samples" / "1"


def written(path, text):
    path.write_text(text)
    return path


def motion(folder, count):
    path = written(folder / "a.motion", "format 1\n" + ("move 80" + " 10" * 15 + "\n") * count)
    return lambda: player_frames("a", read_with_targets(path))


def motions(folder, count):
    for number in range(count):
        text = (SAMPLES / ("kick.motion" if number % 4 else "block.motion")).read_text()
        written(folder / f"{number}.motion", text.replace("transition block", f"transition {number}"))
    return lambda: compile_motions(read_motions(folder))


def rules(folder, count):
    text, field = (SAMPLES / "strategy.toml").read_text(), read_document(SAMPLES / "field.toml", FieldDescription)
    text = re.sub(r'(?m)^ +"if .*\n', lambda rule: rule[0] * (count // 13), text)
    return lambda: bake_strategy(SAMPLES, field, {"strategy.toml": text})


def picture(folder, pixels):
    height = round((pixels * 3 / 4) ** 0.5)
    Image.open(SAMPLES / "frame.png").resize((pixels // height, height)).save(folder / "a.jpg")
    return lambda: to_robot_size(read_frame(folder / "a.jpg"))


def seeds(folder, count):
    path, frame = written(folder / "a.txt", "green 9 9\n" * count), to_robot_size(read_frame(SAMPLES / "frame.png"))
    return lambda: read_seeds(path, frame)


def labelled_frames(folder, count):
    for number in range(count):
        for suffix in (".png", ".mask.png"):
            Image.open(SAMPLES / f"frame{suffix}").resize((208, 160), 0).save(folder / f"{number}{suffix}")

    def learn():
        pairs = label_files(frames_in(folder)).items()
        learn_table([LabelledFrame(read_frame(frame), read_mask(mask)) for frame, mask in pairs], "hsl")

    return learn


def measurements(folder, count):
    path = written(folder / "a.dat", "".join(f"{size} {800 / size}\n" for size in np.linspace(4, 40, count)))
    return lambda: leave_one_out_error(read_measurements(path, 10))


def mrclam(folder, minutes):
    written(folder / "Barcodes.dat", "6 60\n7 70\n")
    written(folder / "Landmark_Groundtruth.dat", "6 4 3\n7 4 1\n")
    times = np.arange(0, 60 * minutes, 0.015)
    written(folder / "Robot1_Odometry.dat", "".join(f"{seconds:.3f} 0.1 0.1\n" for seconds in times))
    written(folder / "Robot1_Measurement.dat", "".join(f"{seconds:.3f} 60 3 0.3\n" for seconds in times[::15]))
    return lambda: course_of(read_log(folder, 1))


def percepts(folder, count):
    heading, *rows = map(json.loads, (SAMPLES / "percepts.jsonl").read_text().splitlines())
    rows = [rows[number % len(rows)] | {"time_ms": 96 * number} for number in range(count)]
    path = written(folder / "a.jsonl", "\n".join(map(json.dumps, [heading, *rows])))
    return lambda: read_recording(path)


def recording(folder, seconds):
    """Of the joints, and one frame a second."""
    with Recording(SAMPLES / "robot.mcap") as sample, closing(Recorder(folder / "a.mcap", sample.about)) as recorder:
        values = {message.topic: message.value for message in sample.messages(0, 100)}
        for time_ms in range(0, 1000 * seconds, 8):
            topic = "inputs" if time_ms % 1000 else "camera"
            recorder.add(Message("robot", topic, time_ms, values[topic]))

    def read():
        with Recording(folder / "a.mcap") as whole:
            sum(1 for _ in whole.messages(whole.start_ms, whole.end_ms))

    return read


def packets(_, count):
    stream = (SAMPLES / "debug.stream").read_bytes() * (count // 2)
    return lambda: Unpacker("robot").feed(stream)


USUAL = (
    ("Keyframes in a motion", 50, motion),
    ("Motions in a folder", 16, motions),
    ("Fuzzy rules", 13, rules),
    ("Pixels in a picture", 640 * 480, picture),
    ("Seeds in a frame", 10, seeds),
    ("Labelled frames", 20, labelled_frames),
    ("Measurements", 50, measurements),
    ("Minutes of an MRCLAM log", 15, mrclam),
    ("Frames of percepts", 750, percepts),
    ("Seconds of a recording", 30, recording),
    ("Packets in one read", 300, packets),
)


def seconds_of(work, runs):
    began = time.process_time()
    for _ in range(runs):
        work()
    return (time.process_time() - began) / runs


def mebibytes_of(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def row(name, size, prepare):
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        usual, larger, rounds = prepare(Path(first), size), prepare(Path(second), 10 * size), []
        while len(rounds) < 3 and np.sum(rounds) < 2.5:
            rounds.append((seconds_of(usual, 10), seconds_of(larger, 1)))
        (short, long), peak = np.min(rounds, axis=0), mebibytes_of(usual)
        growth = f"{long / short:.1f}x | {mebibytes_of(larger) / peak:.1f}x"
    return f"| {name} | {size} | {1000 * short:.1f} | {peak:.2f} | {growth} |"


if __name__ == "__main__":
    console.quiet = True
    print("| Input | Usual size | ms | MiB | Time at ten times | Memory at ten times |\n|-|-|-|-|-|-|")
    for case in USUAL:
        print(row(*case), flush=True)
