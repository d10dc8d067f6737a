import json
from types import SimpleNamespace

import pytest
from serial.tools import list_ports

from pitchdog_host.doctor import examine


@pytest.fixture(autouse=True)
def in_a_workspace(team, monkeypatch):
    monkeypatch.chdir(team.root)
    monkeypatch.setattr(list_ports, "comports", list)


def test_what_is_optional_is_missed_with_its_remedy(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    board = SimpleNamespace(device=str(tmp_path / "port"), vid=0x37C5)
    monkeypatch.setattr(list_ports, "comports", lambda: [board])
    checks = examine()
    assert all(check["ok"] for check in checks.values() if check["required"])
    assert "qemu-system-arm" in checks["emulator"]["finding"]
    for name, remedy in (("emulator", "apt-get install"), ("graphviz", "graphviz"), ("serial", "dialout")):
        assert not checks[name]["ok"]
        assert remedy in checks[name]["remedy"]
    (tmp_path / "port").touch()
    assert examine()["serial"]["ok"]


@pytest.mark.parametrize(
    "name",
    [
        "pitchdog.toml",
        "board/robots/ers7.hardware.toml",
        "motions/kick.motion",
        "tables/playbook.toml",
        "behaviors/shy.py",
    ],
)
def test_a_bad_file_fails_the_workspace(team, name):
    (team.root / name).write_text("format (1\n")
    check = examine()["workspace"]
    assert not check["ok"]
    assert name in check["finding"]


def test_the_command_fails_for_what_is_required(pitchdog, team):
    (team.root / "build").write_text("not a folder")
    done = pitchdog("doctor", "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, report["ok"], report["checks"]["workspace"]["ok"]) == (1, False, True)
    assert str(team.root / "build") in report["checks"]["build_folder"]["finding"]
