import re

from playwright.sync_api import expect

from pitchdog_host.formats.motion_files import read_motion


def try_in_physics(page):
    page.get_by_role("button", name="Try in physics").click()
    expect(page.locator("#outcome")).to_contain_text("The ball goes")
    return int(re.search(r"goes (\d+) mm", page.locator("#outcome").inner_text())[1])


def test_a_kick_is_edited_played_and_saved_with_its_comments(page, studio):
    path = studio.root / "motions/kick.motion"
    lines = path.read_text().split("\n")
    rows = [keyframe.line - 1 for keyframe in read_motion(path).keyframes]
    lines[rows[2]] += "  # the flick"
    path.write_text("\n".join(lines))
    page.goto(studio.address + "#motion")
    whole = try_in_physics(page)
    assert whole > 1500

    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowRight")
    page.get_by_label("Duration, ms").fill("1200")
    page.keyboard.press("Enter")
    expect(page.locator("#outcome")).not_to_contain_text("The ball goes")
    page.get_by_label("Move left and right together").check()
    page.get_by_role("slider", name="left front knee").fill("12.5")
    expect(page.get_by_label("right front knee, degrees")).to_have_value("12.5")
    page.get_by_role("tab", name="Text").click()
    expect(page.get_by_label("The motion's text")).to_have_value(re.compile(r"1200 .* 12\.5 .*# the flick"))
    page.get_by_role("tab", name="Angles").click()
    assert try_in_physics(page) < 0.7 * whole

    page.get_by_role("button", name="Save").click()
    expect(page.locator(".toast")).to_have_text("Saved motions/kick.motion.")
    flick = read_motion(path).keyframes[2]
    assert (flick.duration_ms, flick.angles_deg[5], flick.angles_deg[8]) == (1200, 12.5, 12.5)
    changed = [row for row, line in enumerate(path.read_text().split("\n")) if line != lines[row]]
    assert changed == [rows[2]]


def test_a_keyframe_is_stretched_on_the_timeline_and_undone(page, studio):
    page.goto(studio.address + "#motion")
    page.get_by_label("Motion", exact=True).select_option("grab")
    durations = [keyframe.duration_ms for keyframe in read_motion(studio.root / "motions/grab.motion").keyframes]
    duration = page.get_by_label("Duration, ms")
    expect(duration).to_have_value(f"{durations[0]:g}")
    box = page.get_by_role("img", name="Timeline").bounding_box()
    for timing, act in ((durations[0], page.mouse.down), (240, page.mouse.up)):
        x = box["x"] + 14 + (box["width"] - 28) * timing / max(400, 1.15 * sum(durations))
        page.mouse.move(x, box["y"] + 50, steps=4)
        act()
    expect(duration).to_have_value("240")
    page.get_by_role("button", name="Undo").click()
    expect(duration).to_have_value(f"{durations[0]:g}")
    expect(page.get_by_role("button", name="Save")).to_be_disabled()
    page.get_by_role("tab", name="Curves").click()
    expect(page.locator("#pose .scatterlayer .trace")).to_have_count(6)


def test_a_mirror_image_is_saved_as_a_reference(page, studio):
    page.goto(studio.address + "#motion")
    page.get_by_label("Motion", exact=True).select_option("head_kick_left")
    expect(page.locator(".toolbar")).to_contain_text("motions/head_kick_left.motion")
    page.get_by_role("button", name="New…").click()
    page.get_by_label("Name").fill("sweep")
    page.get_by_label("Start from").select_option("mirror")
    page.get_by_role("button", name="Create").click()
    expect(page.get_by_role("slider", name="pan")).to_be_disabled()
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".toast")).to_contain_text("sweep")
    left, sweep = (read_motion(studio.root / f"motions/{name}.motion") for name in ("head_kick_left", "sweep"))
    assert sweep.keyframes[0].angles_deg[1] == -left.keyframes[0].angles_deg[1] != 0
