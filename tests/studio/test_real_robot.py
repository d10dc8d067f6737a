"""The studio on the virtual board: the real drivers and MicroPython, behind a serial port."""

import re

import pytest
from playwright.sync_api import expect

from helpers import needs_micropython
from pitchdog_host.flash.flasher import flash
from pitchdog_host.flash.virtual import VirtualBoard
from pitchdog_host.formats.motion_files import read_motion
from pitchdog_host.recording.reader import Recording

pytestmark = needs_micropython


@pytest.fixture(scope="module")
def board(workspace, tmp_path_factory):
    with VirtualBoard(tmp_path_factory.mktemp("board")) as board:
        flash(workspace.image, board.port)
        yield board


def test_a_robot_is_watched_recorded_read_and_given_a_table(page, studio, board):
    def press(name, role="button"):
        page.get_by_role(role, name=name, exact=True).click()

    page.goto(studio.address)
    press("Robot")
    page.get_by_label("Port").fill(board.port)
    press("Connect")
    expect(page.locator("#frame-rate")).to_have_text(re.compile(r"^[1-9]"))
    press("Keep frame")
    press("Keep")
    expect(page.locator(".toast")).to_contain_text("venues/hall/")
    press("Record")
    page.get_by_role("button", name=re.compile(r"Stop recording 0:0[1-9]")).click()
    expect(page.locator(".toast")).to_contain_text("Saved")
    with Recording(next((studio.root / "recordings").iterdir())) as recording:
        topics = {message.topic for message in recording.messages(recording.start_ms, recording.end_ms)}
    assert {"camera", "classes", "percepts", "joints", "overview"} <= topics

    press("Motion", "link")
    press("Read the robot's pose")
    expect(page.get_by_role("button", name="Undo")).to_be_enabled()
    press("Save")
    expect(page.locator(".toast")).to_contain_text("kick.motion")
    told = [float(line.split()[1]) for line in studio.call("watch/run", line="joints")]
    assert read_motion(studio.root / "motions/kick.motion").keyframes[0].angles_deg[3:] == pytest.approx(
        told[3:], abs=1
    )

    # The virtual camera shows plain grey. Labelled as pink, it must come back from the robot as pink.
    press("Label", "link")
    press("pink")
    with page.expect_response("**/paint"):
        page.get_by_label("Frame to label").click()
    press("Send to robot")
    expect(page.locator(".toast")).to_contain_text("has been flashed")
    press("Watch", "link")
    middle = "canvas => [...canvas.getContext('2d').getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data]"
    expect(page.locator("#watch-view #frame-rate")).to_have_text(re.compile(r"^[1-9]"))
    assert page.locator("#camera canvas").last.evaluate(middle) == [255, 128, 255, 255]


def test_what_is_no_serial_port_is_refused(studio):
    assert "no such serial port" in studio.refusal("watch/connect", port=str(studio.root / "tables/strategy.toml"))
    assert "running robot" in studio.refusal("watch/run", line="status")
