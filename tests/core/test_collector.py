"""A collection of a chosen length, with a timer that interrupts it as the board's does."""

from types import SimpleNamespace

import pytest

from helpers import FakeBoard
from pitchdog.core import collector
from pitchdog.robot import JOBS, Robot, load_resources


class TimedBoard(FakeBoard):
    alarm = None

    def now_us(self):
        self.spend(1)  # so that waiting for a moment ends
        return super().now_us()

    def set_alarm(self, period_ms, callback):
        self.alarm = callback

    def cancel_alarm(self):
        self.alarm = None


def frames_of_a_walk(workspace, monkeypatch, collection_ms):
    board = TimedBoard(start_us=(1 << 30) - 500_000, run_us=1_500_000)

    def collect():
        for _ in range(collection_ms):
            board.spend(1000)
            board.alarm(None)

    monkeypatch.setattr(collector, "sys", SimpleNamespace(implementation=SimpleNamespace(name="micropython")))
    monkeypatch.setattr(collector, "heap", SimpleNamespace(collect=collect, live_bytes=32_000 * collection_ms))
    resources = load_resources(str(workspace.image), board)
    resources.settings["solutions"] = {job: "off" for job, _ in JOBS[5:]}
    robot = Robot(resources)
    robot.wiring.records["motion_request"].walk(200, 0, 0)
    robot.run()
    return board.sent[:180]


@pytest.mark.parametrize("collection_ms", [11, 14, 30, 62])
def test_the_servos_get_the_same_frames_on_time_however_long_a_collection_is(workspace, monkeypatch, collection_ms):
    undisturbed = frames_of_a_walk(workspace, monkeypatch, 0)
    sent = frames_of_a_walk(workspace, monkeypatch, collection_ms)
    assert len({tuple(angles) for _, angles in undisturbed}) > 30
    assert [angles for _, angles in sent] == [angles for _, angles in undisturbed]
    assert max(abs(one[0] - other[0]) for one, other in zip(sent, undisturbed, strict=True)) <= 50
