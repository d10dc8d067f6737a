import re

from playwright.sync_api import expect

from pitchdog.team.playbook import Playbook
from pitchdog.team.strategy import look_up
from pitchdog_host.formats.tables import read_table


def drag(page, start, end):
    box = page.get_by_role("img", name="Playbook field").bounding_box()
    scale = min(box["width"] / 6060, box["height"] / 4060)
    for (x, y), act in ((start, page.mouse.down), (end, page.mouse.up)):
        page.mouse.move(box["x"] + box["width"] / 2 + scale * x, box["y"] + box["height"] / 2 - scale * y, steps=3)
        act()


def built(studio):
    return read_table(studio.root / "build/tables/strategy.table", "strategy")


def hindmost(studio, ball):
    """Its place by the built table, as a robot would look it up."""
    playbook = Playbook(table := built(studio), [5400, 3600])
    attack, places = look_up(table, 0, 5, 0.5)
    return playbook.place(playbook.role(playbook.choose_strategy(attack), "normal", 3, 1), ball, places)[1:]


def comments(text):
    return re.findall("#.*", text)


def test_a_moved_position_and_a_changed_rule_reach_the_rebuilt_table(page, studio):
    files = {path: path.read_text() for path in (studio.root / "tables").iterdir()}
    ball = (-450, -900)
    x, y = hindmost(studio, ball)
    page.goto(studio.address + "#playbook")
    place = page.locator("#line-up tr").nth(2).locator("td").last
    expect(place).to_be_visible()
    drag(page, (600, 700), ball)
    expect(place).to_have_text(f"{x}, {y}")
    drag(page, (x, y), (x + 540, y + 720))
    expect(place).to_have_text(f"{x + 540}, {y + 720}")

    page.get_by_role("tab", name="Rules").click()
    assert look_up(built(studio), -4, 5, 0.5)[0] > 0.8
    page.get_by_label("Rule 1, attack").select_option("hold")
    page.get_by_label("Our lead, goals").fill("-4")
    expect(page.locator("#verdict")).to_contain_text("attack 0.0")
    page.get_by_role("button", name="Save and rebuild").click()
    expect(page.locator(".toast")).to_contain_text("Saved and rebuilt")
    assert hindmost(studio, ball) == (x + 540, y + 720)
    assert look_up(built(studio), -4, 5, 0.5)[0] < 0.1
    for path, before in files.items():
        changed = [old for old, new in zip(before.split("\n"), path.read_text().split("\n"), strict=True) if old != new]
        assert len(changed) == (path.name in ("playbook.toml", "strategy.toml"))
        assert comments(path.read_text()) == comments(before)


def test_rules_that_leave_a_gap_cannot_be_saved(page, studio):
    page.goto(studio.address + "#playbook")
    page.get_by_role("tab", name="Rules").click()
    page.get_by_role("button", name="Remove rule 1", exact=True).click()
    expect(page.locator(".toolbar .problem")).to_contain_text("tables/strategy.toml: no rule covers lead -4")
    expect(page.get_by_role("button", name="Save and rebuild")).to_be_disabled()
    page.get_by_role("button", name="Add a rule").click()
    expect(page.get_by_role("button", name="Save and rebuild")).to_be_enabled()
    page.get_by_role("tab", name="Text").click()
    page.get_by_label("File", exact=True).select_option("strategy.toml")
    expect(page.get_by_label("The file's text")).to_have_value(
        re.compile(r'\n    "if lead is far_behind then hold",\n]')
    )
