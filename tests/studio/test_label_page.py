import json
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.ndimage import distance_transform_edt

from pitchdog_host.formats.masks import read_mask
from pitchdog_host.studio.labels import CLASSES


def middle_of(studio, frame, color):
    """The pixel deepest inside that colour, by the renderer's own labels, and how deep it lies."""
    labels = read_mask(studio.root / f"build/samples/frames/frame{frame:03}.mask.png")
    depth = distance_transform_edt(np.pad(labels == CLASSES[color], 1))[1:-1, 1:-1]
    y, x = np.unravel_index(depth.argmax(), depth.shape)
    return int(x), int(y), depth.max()


def click_pixel(page, x, y, **how):
    box = page.get_by_label("Frame to label").bounding_box()
    scale = min(box["width"] / 208, box["height"] / 160)
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    with page.expect_response(lambda response: response.url.endswith(("/paint", "/erase"))):
        page.mouse.click(middle[0] + (x + 0.5 - 104) * scale, middle[1] + (y + 0.5 - 80) * scale, **how)


def test_labelling_frames_finds_the_ball_and_saves_a_table(page, studio, pitchdog):
    page.goto(studio.address + "#label")
    page.get_by_role("button", name="Use the simulator's frames").click()
    expect(page.locator("#sheet output")).to_have_text("Nothing is labelled yet")
    for frame in (0, 1, 2):
        page.get_by_role("button", name=f"frame{frame:03}.yuv").click()
        expect(page.locator("#easel header")).to_contain_text(f"frame{frame:03}.yuv")
        for color in ("green", "white", "yellow", "blue", "unknown", "orange"):
            x, y, depth = middle_of(studio, frame, color)
            if depth >= 3:
                page.get_by_role("button", name=color, exact=True).click()
                click_pixel(page, x, y)
    # A slip, calling the carpet orange, is taken back.
    click_pixel(page, *middle_of(studio, 2, "green")[:2])
    page.keyboard.press("Control+z")
    expect(page.get_by_role("button", name="Redo")).to_be_enabled()
    expect(page.locator("#sheet output")).to_contain_text("The ball is found in")
    assert page.locator("#sheet .ball:visible").count() >= 10
    expect(page.locator("#effect table")).to_contain_text("radius")

    page.get_by_role("button", name="Save").click()
    expect(page.locator(".toast")).to_contain_text("venues/simulator/tables")
    venue = studio.root / "venues/simulator"
    assert (venue / "frame002.seeds.txt").read_text().count("orange") == 1
    ball = json.loads(pitchdog("see", venue / "frame007.yuv", "--table", venue / "tables", "--json").stdout)["ball"]
    assert (ball["x"], ball["y"]) == pytest.approx(middle_of(studio, 7, "orange")[:2], abs=4)


def test_an_added_frame_keeps_a_name_with_markup_as_text(page, studio, tmp_path):
    name = "<img src=x onerror=alert(1)>.yuv"
    shutil.copy(studio.root / "build/samples/frames/frame000.yuv", tmp_path / name)
    page.goto(studio.address + "#label")
    page.get_by_role("button", name="Add frames").first.click()
    page.get_by_label("Into the folder").fill("venues/<b>hall")
    page.get_by_label("Pictures").set_input_files(tmp_path / name)
    page.get_by_role("button", name="Add", exact=True).click()
    expect(page.locator("#easel header")).to_contain_text(name)
    assert page.locator("main img, main b").count() == 0
