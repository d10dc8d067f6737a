import pytest

from pitchdog.core.errors import InputError
from pitchdog.core.settings import SETTINGS, parse_setting, resolve_settings, show_setting


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("team", "blue", "blue"),
        ("team_number", "255", 255),
        ("fixed_attack", "1", 1),
        ("debug_wifi", "true", True),
        ("wifi_name", "007", "007"),
        ("wifi_name", '""', ""),
        ("tour", "[[1, 2.5]]", [[1, 2.5]]),
    ],
)
def test_typed_values_are_read_by_the_type_of_the_setting(motions, name, text, value):
    assert parse_setting(name, text, motions) == value


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("team_nubmer", "1", "the nearest is 'team_number'"),
        ("plyer", "1", "the nearest is 'player'"),
        ("team_number", "256", r"whole number in 1\.\.255"),
        ("player", "true", r"1\.\.4"),
        ("player", "2.5", r"1\.\.4"),
        ("fixed_attack", "NaN", r"0\.\.1"),
        ("debug_wifi", "1", "true or false"),
        ("gait", "gallop", "one of .*trot"),
        ("tour", "[1, 2]", r"list of \[x, y\]"),
        ("solutions", '{"locator": 1}', "table of names"),
    ],
)
def test_a_bad_value_is_refused_with_the_limits(motions, name, text, message):
    with pytest.raises(InputError, match=message):
        parse_setting(name, text, motions)


@pytest.mark.parametrize("name", [row[0] for row in SETTINGS if row[0].endswith("_key")])
def test_a_key_is_never_shown(motions, name):
    assert (show_setting(name, "hunter2"), show_setting(name, "")) == ("(set)", "(not set)")
    with pytest.raises(InputError) as refusal:
        resolve_settings({name: "hunter2" * 20}, motions)
    assert "hunter2" not in str(refusal.value)
