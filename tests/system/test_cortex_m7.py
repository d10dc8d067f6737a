"""Instruction counts on the emulator are exact, so they can be held here, unlike times."""

import numpy as np
import pytest

from pitchdog_host.bench.benchmark import run_benchmark

pytestmark = pytest.mark.m7

WALK = """
import micropython
from board.interface import Board
from pitchdog.robot import Robot, load_resources
class Still(Board):
    def now_us(self):
        return 0
wiring = Robot(load_resources("/rom", Still())).wiring
engine = wiring.modules["motion", "trot"]
engine.update()
tick = 0  # a new global would allocate
for velocity in ((1e5, 0, 0), (-1e5, 1e5, -90), (0, 0, 90), (100, -50, 1)):
    engine.motion_request.walk(*velocity)
    engine.head_request.look_at(100 * velocity[0], velocity[1], 42)
    micropython.heap_lock()
    for tick in range(150):
        engine.update()
    micropython.heap_unlock()
print("walked")
"""


def test_recorded_play_meets_every_tick(emulator, setup):
    result = run_benchmark(setup, 10, 3)
    assert (result["ticks"], result["missed_ticks"]) == (1250, 0)
    assert result["frames_per_second"] >= 29.8
    assert result["tasks"]["motion"]["worst_slice_us"] * 250 <= 200_000
    assert result["classify_instructions"] <= 700_000
    assert result["vision_instructions_mean"] <= 3_700_000
    assert not any(task["failures"] for task in result["tasks"].values())


def test_walking_stays_within_small_integers_and_allocates_nothing(on_m7):
    assert on_m7(WALK).strip() == "walked"


def test_noise_frames_stay_within_a_fixed_time_and_memory(emulator, setup, tmp_path):
    random = np.random.default_rng(0)
    for number in range(5):
        # From all colours alike to a dense speckle of the field's own.
        palette = np.array([[90, 116, 90, 92], [130, 70, 130, 195], [120, 165, 120, 85], [170, 60, 170, 150]], np.uint8)
        speckle = palette[random.integers(0, number or 1, 208 * 80)].tobytes()
        (tmp_path / f"{number}.yuv").write_bytes(speckle if number > 1 else random.bytes(66560))
    result = run_benchmark(setup, 3, 1, tmp_path)
    assert result["missed_ticks"] == 0
    assert result["vision_instructions_max"] <= 10_000_000
    assert result["heap_bytes"] <= 320_000
    assert not any(task["failures"] for task in result["tasks"].values())
