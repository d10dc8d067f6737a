"""On the public data sets. The labels of the Graz frames are model-labelled."""

import json
import math

import pytest
from PIL import Image

from pitchdog_host.formats.frames import frames_in


def see(pitchdog, frames, table, *options):
    done = pitchdog("see", *frames, "--table", table, "--json", *options)
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


@pytest.mark.parametrize(("automatic", "least_balls", "most_false"), [(False, 0.95, 3), (True, 0.9, 6)])
def test_graz(pitchdog, data, automatic, least_balls, most_false):
    folder = data / "frames_graz2009"
    labels = json.loads((folder / "labels.json").read_text())
    balls, goals, false_balls, false_goals = [], [], 0, 0
    for field, table in zip("ABCD", "abcc", strict=True):
        frames = frames_in(folder / f"field_{field}")
        results = see(pitchdog, frames, "auto" if automatic else data / "tables_mtb" / f"graz_field_{table}.mtb")
        for frame, result in zip(frames, results, strict=True):
            label, ball = labels[f"field_{field}/{frame.name}"], result["ball"]
            is_right = bool(ball) and any(
                math.dist((ball["x"], ball["y"]), (true["x"], true["y"])) <= max(true["r"], 4)
                for true in label["balls"]
            )
            false_balls += bool(ball) and not is_right
            balls += [is_right] * any(not true["hard"] for true in label["balls"])
            for color in ("yellow", "blue"):
                is_seen = any(goal["color"] == color for goal in result["goals"])
                goals += [is_seen] * (label[f"{color}_goal"] == "yes")
                false_goals += is_seen and label[f"{color}_goal"] == "no"
    assert sum(balls) >= least_balls * len(balls)
    assert false_balls <= most_false
    assert sum(goals) >= (0.75 if automatic else 0.85) * len(goals)
    assert false_goals <= 6


@pytest.mark.parametrize("together", [False, True])
def test_beacons_are_named_and_decoys_are_not(pitchdog, data, tmp_path, together):
    frames = [data / "frames_beacons_ut" / name for name in ("beacon.yuv", "decoy.jpg")]
    batches = [frames] if together else [[frame] for frame in frames]
    real, decoy = [result for batch in batches for result in see(pitchdog, batch, "auto", "--draw", tmp_path)]
    whole = sorted(
        (beacon["x"], beacon["top"], beacon["bottom"]) for beacon in real["beacons"] if 40 < beacon["x"] < 280
    )
    assert [bands[1:] for bands in whole] == [("blue", "yellow"), ("yellow", "blue"), ("yellow", "pink")]
    assert decoy["beacons"] == []
    assert decoy["ball"] is None
    with Image.open(tmp_path / "decoy.seen.png") as drawing:
        assert drawing.width > drawing.height


def test_range_from_pictures(pitchdog, data, tmp_path):
    result = json.loads(pitchdog("calibrate", "range", data / "frames_umd_ball", "--out", tmp_path, "--json").stdout)
    assert result["measurements"] == 23
    assert result["half_and_half_error"] <= 0.08
    assert (tmp_path / "range_ball.preview.png").exists()
