import re

import pytest
from playwright.sync_api import expect

from pitchdog_host.recording.reader import Recording


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def start_simulator(page, studio, players):
    studio.call("watch/close")
    page.goto(studio.address)
    press(page, "Simulator")
    page.get_by_label("Players").select_option(str(players))
    press(page, "Start")
    expect(page.locator("#behavior .state").first).to_be_visible()


def shown_ms(page):
    minutes, seconds = page.locator("#clock").inner_text().split()[0].split(":")
    return round(60_000 * int(minutes) + 1000 * float(seconds))


def pause(page):
    with page.expect_response("**/pace"):
        press(page, "Pause")
    expect(page.get_by_role("button", name="Play", exact=True)).to_be_visible()


def record_value(page, name):
    return page.locator("#details tr", has=page.get_by_role("rowheader", name=name, exact=True)).locator("td")


def on_field(page, x, y):
    box = page.get_by_role("img", name="The field").bounding_box()
    scale = min((box["width"] - 42) / 6060, (box["height"] - 28) / 4060)
    return box["x"] + (box["width"] + 26) / 2 + scale * x, box["y"] + (box["height"] - 28) / 2 - scale * y


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def picture(page, name):
    return page.get_by_role("img", name=name).evaluate("canvas => canvas.toDataURL()")


def test_a_match_is_paused_stepped_and_interfered_with(page, studio):
    start_simulator(page, studio, 2)
    page.get_by_label("Speed").select_option("0.5")
    expect(page.locator("#joints .scatterlayer .trace")).to_have_count(6)
    expect(page.locator("#score")).to_contain_text(re.compile("ready|set|playing"))
    pause(page)
    before = shown_ms(page)
    press(page, "Step")
    # A step is 32 ms, and the clock shows hundredths.
    expect(page.locator("#clock")).to_have_text(
        re.compile("|".join(f"{(before + ms) / 1000:05.2f}" for ms in (30, 40)))
    )

    # Both are dragged so that the robot has the ball before it.
    studio.call("watch/place", name="home2", x=-1000, y=1000, heading=0)
    studio.call("watch/place", name="ball", x=0, y=0)
    studio.call("watch/run", line='override head_request {"mode": 0, "x": 700, "y": 0, "z": 0}')
    press(page, "Records", "tab")
    drag(page, on_field(page, -1000, 1000), on_field(page, -500, -1200))
    drag(page, on_field(page, 0, 0), on_field(page, 200, -1200))
    with page.expect_response("**/inspect"):
        page.get_by_label("Record", exact=True).select_option("percepts")
    # By steps, so that the referee cannot move the ball before a slow page has shown it.
    for _ in range(30):
        studio.call("watch/step")
    expect(record_value(page, "ball.sighting.distance")).to_have_text(re.compile(r"^[67]\d\d\."))
    press(page, "Play")
    press(page, "Blind this robot")
    expect(record_value(page, "ball")).to_have_text("null")

    page.get_by_label("Record", exact=True).select_option("links")
    expect(record_value(page, "teammates.0.is_alive")).to_have_text("true")
    press(page, "Cut all radio")
    expect(record_value(page, "teammates.0.is_alive")).to_have_text("false")


def test_a_robot_is_set_switched_and_overridden_and_its_text_stays_text(page, studio):
    start_simulator(page, studio, 0)
    markup = "<img/src=x/onerror=alert(1)>"
    with page.expect_response("**/run"):
        page.get_by_label("Solution of vision").select_option("grid")
    press(page, "Settings", "tab")
    page.get_by_label("opponent_strength").fill("0.8")
    page.keyboard.press("Enter")
    expect(page.locator(".toast")).to_have_text("opponent_strength = 0.8")

    press(page, "Records", "tab")
    page.get_by_label("Record", exact=True).select_option("behavior_state")
    record_value(page, "state").dispatch_event("pointerdown")
    page.get_by_role("dialog").get_by_label("state").fill(f'"{markup}"')
    press(page, "Override")
    expect(page.locator("#behavior")).to_contain_text("<img/src=x/onerror=alert")
    # A motion that does not exist makes the job fail, which is logged with that name.
    studio.call("watch/run", line=f'override motion_request {{"motion": "{markup}", "motion_number": 999}}')
    press(page, "Console", "tab")
    expect(page.locator("#log")).to_contain_text(markup)
    page.get_by_label("Console command").fill("switch vision")
    page.keyboard.press("Enter")
    expect(page.locator("#log")).to_contain_text(re.compile(r"vision +grid"))
    assert page.locator("main img").count() == 0


def test_a_run_is_recorded_replayed_and_scrubbed(page, studio):
    start_simulator(page, studio, 0)
    press(page, "Record")
    page.get_by_role("button", name=re.compile(r"Stop recording 0:(0[4-9]|[1-5])")).click()
    expect(page.locator(".toast")).to_contain_text("Saved recordings/")
    press(page, "Recording…")
    press(page, "Open")
    press(page, "Replay through the firmware")
    expect(page.locator("#replay-result")).to_contain_text("The same")

    (path,) = (studio.root / "recordings").iterdir()
    with Recording(path) as recording:
        bar = page.get_by_role("img", name="Time in the recording")
        press(page, "Records", "tab")
        frames = set()
        for share in (0.9, 0.25, 0.6):
            before = page.locator("#clock").inner_text()
            bar.click(position={"x": 8 + share * (bar.bounding_box()["width"] - 16), "y": 10})
            expect(page.locator("#clock")).not_to_have_text(before)
            assert shown_ms(page) == pytest.approx(share * recording.end_ms, abs=40)
            near = recording.messages(shown_ms(page) - 110, shown_ms(page) + 10)
            believed = [message.value["pose"]["x"] for message in near if message.topic == "overview"]
            assert int(record_value(page, "pose.x").inner_text()) in believed
            frames.add(picture(page, "Camera frame"))
        assert len(frames) == 3

    gait = studio.root / "motions/trot.gait"
    gait.write_text(re.sub(r"period_ms = \S+", "period_ms = 480", gait.read_text()))
    press(page, "Replay", "tab")
    press(page, "Replay through the firmware")
    expect(page.locator("#replay-result")).to_contain_text("outputs.targets[")
