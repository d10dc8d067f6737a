"""Instruction counts on the emulator are exact, so they can be held here, unlike times."""

import numpy as np
import pytest

from pitchdog_host.bench import benchmark
from pitchdog_host.bench.benchmark import run_benchmark
from pitchdog_host.errors import ToolFailure
from pitchdog_host.formats.tables import read_vision_tables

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


@pytest.fixture(scope="module")
def bench(emulator, setup, recorded_match):
    return lambda seconds, **options: run_benchmark(setup, seconds, 1, recording=recorded_match, **options)


def assert_holds(result, least_frames_per_second=29.8):
    assert result["missed_ticks"] == 0
    assert result["servos_followed"]
    assert result["frames_per_second"] >= least_frames_per_second
    assert result["busy_fraction"] <= 0.8
    assert not any(task["failures"] for task in result["tasks"].values())


def test_a_recorded_match_meets_every_tick(bench):
    result = bench(20)
    assert_holds(result)
    assert result["ticks"] == 2500
    assert result["tasks"]["motion"]["worst_slice_us"] * 250 <= 200_000
    assert result["classify_instructions"] <= 520_000
    assert result["vision_instructions_mean"] <= 3_200_000
    assert result["locate_instructions_mean"] <= 1_000_000
    assert 100_000 < result["behavior_and_radio_instructions_mean"] <= 600_000
    assert result["collection_us_max"] <= 16_000  # an overflow of the collector's stack would add 28,000
    assert result["heap_bytes"] <= 520_000


def test_the_counts_are_exact_and_can_be_had_by_stage(bench):
    result = bench(1, stages=True)
    assert result == bench(1, stages=True)
    assert result["classify_instructions"] < result["segmenting_instructions_mean"]
    assert all(result[f"{stage}_instructions_mean"] > 50_000 for stage in ("blobs", "lines", "objects"))


def test_a_flooded_console_delays_no_tick(bench):
    result = bench(20, flood=True)
    assert_holds(result, 29.6)  # grabbing a frame takes it from vision
    assert result["console_answers"] >= 29
    assert result["tasks"]["console"]["overruns"] == 0


def test_the_graz_frames_meet_every_tick(bench, data):
    tables = read_vision_tables(data / "tables_mtb" / "graz_field_c.mtb")
    result = bench(11, frames=data / "frames_graz2009", tables=tables)
    assert_holds(result)
    assert result["vision_instructions_mean"] <= 4_000_000


def test_a_collection_of_a_whole_mebibyte_is_bridged(bench, monkeypatch):
    monkeypatch.setattr(benchmark, "_BOOT", "ballast = bytearray(640_000)\n" + benchmark._BOOT)
    result = bench(3)
    assert (result["missed_ticks"], result["servos_followed"]) == (0, True)
    assert result["heap_bytes"] > 1 << 20
    assert result["collection_us_max"] > 24_000


def test_many_more_solutions_do_not_overflow_the_collectors_stack(bench, monkeypatch):
    more = """
from pitchdog import robot
spare = ("spare", tuple([(str(number), robot.Telemetry) for number in range(40)]))
build = robot.Robot
robot.Robot = lambda resources: build(resources, robot.JOBS + (spare,))
main.build"""
    monkeypatch.setattr(benchmark, "_BOOT", benchmark._BOOT.replace("\nmain.build", more))
    assert bench(1)["collection_us_max"] <= 16_000


def test_ctrl_c_from_within_a_collection_gets_through(bench, monkeypatch):
    strike = """
from pitchdog.core.scheduler import Scheduler
def interrupted(self, task, error=KeyboardInterrupt()):
    raise error
Scheduler.run_when_due = interrupted
main.build"""
    monkeypatch.setattr(benchmark, "_BOOT", benchmark._BOOT.replace("\nmain.build", strike))
    with pytest.raises(ToolFailure, match="KeyboardInterrupt"):
        bench(1)


def test_walking_stays_within_small_integers_and_allocates_nothing(on_m7):
    assert on_m7(WALK).strip() == "walked"


def test_noise_frames_stay_within_a_fixed_time_and_memory(bench, tmp_path):
    random = np.random.default_rng(0)
    for number in range(5):
        # From all colours alike to a dense speckle of the field's own.
        palette = np.array([[90, 116, 90, 92], [130, 70, 130, 195], [120, 165, 120, 85], [170, 60, 170, 150]], np.uint8)
        speckle = palette[random.integers(0, number or 1, 208 * 80)].tobytes()
        (tmp_path / f"{number}.yuv").write_bytes(speckle if number > 1 else random.bytes(66560))
    result = bench(3, frames=tmp_path)
    assert result["missed_ticks"] == 0
    assert result["vision_instructions_max"] <= 10_000_000
    assert result["heap_bytes"] <= 520_000
    assert not any(task["failures"] for task in result["tasks"].values())
