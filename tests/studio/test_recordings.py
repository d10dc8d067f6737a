import json
import shutil
import tracemalloc
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from mcap.reader import make_reader
from mcap.writer import Writer

from helpers import assert_refused, image_files
from pitchdog.core.errors import InputError
from pitchdog.vision.colors import ORANGE
from pitchdog_host.debug.packets import Message
from pitchdog_host.formats.tables import pack_table
from pitchdog_host.image.builder import write_image
from pitchdog_host.recording.reader import Recording
from pitchdog_host.recording.replay import Replay
from pitchdog_host.recording.writer import Recorder
from pitchdog_host.studio.sources.simulated import Plan, Simulated


@pytest.fixture(scope="module")
def recorded(workspace, tmp_path_factory):
    """Four seconds of a match: the radio, the referee, a command, and from 3 s on a ball before the robot."""
    path = tmp_path_factory.mktemp("recordings") / "match.mcap"
    with closing(Simulated(workspace, workspace.image, Plan(players=2))) as live:
        live.record(path)
        for tick in range(500):
            live.step()
            if tick == 300:
                live.run('override head_request {"mode": 0, "x": 600, "y": 0, "z": 0}')
            if tick == 375:
                live.place(live.watched, 0, 0, 0)
                live.place("ball", 600, 0, None)
    return path


@pytest.fixture(scope="module")
def blind_to_orange(workspace, tables, tmp_path_factory):
    files = image_files(workspace.image)
    files["tables/color.table"] = pack_table("color", (tables.color & ~np.uint8(ORANGE)).tobytes())
    write_image(files, image := tmp_path_factory.mktemp("changed") / "image")
    return image


def replayed(path, image):
    replay = Replay(path, image)
    list(replay.run())
    return replay.report()


def everything(path):
    with Recording(path) as recording:
        return list(recording.messages(recording.start_ms, recording.end_ms))


def test_a_replay_gives_the_same_outputs(recorded, pitchdog):
    done = pitchdog("replay", recorded, "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, report["is_same"], report["is_exact"], report["ticks"]) == (0, True, True, 500)
    assert any(message.value.get("datagrams") for message in everything(recorded) if message.topic == "outputs")


def test_a_changed_table_shows_where_the_outputs_differ(recorded, blind_to_orange, pitchdog):
    done = pitchdog("replay", recorded, "--image", blind_to_orange, "--json")
    differences = json.loads(done.stdout)["differences"]
    assert done.returncode == 1
    assert "classes" in differences
    ball = next(span for span in differences["percepts"] if span["field"] == "percepts.ball")
    assert (ball["recorded"], ball["replayed"]) == ("present", None)
    assert 3000 <= ball["start_ms"] <= 3200


def test_a_real_robots_recording_is_replayed_through_vision(recorded, workspace, blind_to_orange, tmp_path):
    """A real one lacks the ticks, most frames and the boot."""
    with Recording(recorded) as whole:
        about = whole.about.model_copy(update={"runtime": None, "image": None})
    recorder, frames = Recorder(tmp_path / "real.mcap", about), 0
    for message in everything(recorded):
        frames += message.topic == "camera"
        if message.topic == "camera":
            frame = message
        elif message.time_ms > 2500 and (
            message.topic == "joints" or (message.topic == "percepts" and frames % 4 == 0)
        ):
            recorder.add(message)
            if message.topic == "percepts":
                recorder.add(replace(frame, time_ms=message.time_ms))
    recorder.close()
    same = replayed(tmp_path / "real.mcap", workspace.image)
    assert (same["compared"], same["is_exact"]) == (12, False)
    # The recorded robot steps and the replayed one stands, so a landmark at a threshold may tip in a single frame.
    spans = same["differences"].get("percepts", [])
    assert len(spans) <= 1
    assert all(span["start_ms"] == span["end_ms"] and "ball" not in span["field"] for span in spans)
    changed = replayed(tmp_path / "real.mcap", blind_to_orange)["differences"]["percepts"]
    assert "percepts.ball" in [span["field"] for span in changed]


def test_the_mcap_library_reads_it_and_every_channel_has_a_schema(recorded):
    kinds = {"object": dict, "array": list, "number": int | float, "string": str, "boolean": bool}

    def check(value, schema):
        assert isinstance(value, kinds[schema["type"]])
        for name in schema.get("properties", {}).keys() & (value if isinstance(value, dict) else ()):
            check(value[name], schema["properties"][name])
        for item in value if "items" in schema else ():
            check(item, schema["items"])

    names = {}
    with recorded.open("rb") as file:
        for schema, channel, message in make_reader(file, validate_crcs=True).iter_messages():
            names[channel.topic] = schema.name
            if channel.message_encoding == "json":
                check(json.loads(message.data), json.loads(schema.data))
    assert names["/home2/camera"] == "sensor_msgs/msg/Image"
    assert names["/away1/true_pose"] == names["/home2/pose"] == "foxglove.PoseInFrame"


@pytest.mark.parametrize("share", [0.2, 0.5, 0.77, 0.9999])
def test_a_recording_cut_short_opens_up_to_the_cut(recorded, workspace, tmp_path, share):
    data, cut = recorded.read_bytes(), tmp_path / "cut.mcap"
    cut.write_bytes(data[: int(share * len(data))])
    messages = everything(cut)
    assert messages == everything(recorded)[: len(messages)]
    assert messages[-1].time_ms > share * 4000 - 700
    if share == 0.5:
        report = replayed(cut, workspace.image)
        assert report["is_same"]
        assert report["is_cut_short"]


def test_a_damaged_chunk_is_skipped_but_stops_a_replay(recorded, workspace, tmp_path):
    damaged = shutil.copy(recorded, tmp_path / "damaged.mcap")
    with damaged.open("r+b") as file:
        file.seek(damaged.stat().st_size // 2)
        file.write(bytes(64))
    times = sorted({message.time_ms for message in everything(damaged)})
    assert times[-1] == 3992
    assert 400 < max(np.diff(times)) < 600
    with pytest.raises(InputError, match="damaged at"):
        replayed(damaged, workspace.image)


def test_what_is_no_recording_is_refused(recorded, pitchdog, tmp_path):
    with (tmp_path / "foreign.mcap").open("wb") as file:
        writer = Writer(file)
        writer.start()
        writer.add_message(writer.register_channel("/lidar", "json", 0), 0, b"{}", 0)
        writer.finish()
    start = recorded.read_bytes()[:4000]
    files = {
        "empty": b"",
        "text": b"hello, robot",
        "stub": start,
        "later": start.replace(b"format\1\0\0\0001", b"format\1\0\0\0002"),
    }
    for name, data in files.items():
        (tmp_path / f"{name}.mcap").write_bytes(data)
    causes = {
        "empty": "empty",
        "text": "not an MCAP",
        "stub": "cut short",
        "later": "format 2",
        "foreign": "not a Pitchdog",
    }
    for name, cause in causes.items():
        with pytest.raises(InputError, match=f"{name}.mcap: .*{cause}"):
            Recording(tmp_path / f"{name}.mcap")
    assert_refused(pitchdog("replay", tmp_path / "absent.mcap"), "absent.mcap", "no such file")
    assert_refused(pitchdog("record", recorded), "exists already")


def test_a_long_recording_is_not_read_whole(recorded, tmp_path):
    with Recording(recorded) as short:
        recorder = Recorder(tmp_path / "long.mcap", short.about)
    for second in range(1200):
        for frame in range(3):
            recorder.add(Message("robot", "camera", 1000 * second + 100 * frame, bytes([second % 256]) * 66560))
    recorder.close()
    tracemalloc.start()
    with Recording(tmp_path / "long.mcap") as recording:
        (message,) = recording.messages(700_000, 700_050)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert message.value[0] == 700 % 256
    assert peak < 5e6  # of 240e6
