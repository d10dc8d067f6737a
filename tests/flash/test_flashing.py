import json
import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

from pitchdog.core.errors import InputError
from pitchdog_host.errors import ToolFailure
from pitchdog_host.flash import flasher, ports
from pitchdog_host.flash.client import ConsoleClient, Refused, wait_for_status
from pitchdog_host.flash.flasher import flash
from pitchdog_host.flash.robots import read_backup, wanted_settings
from pitchdog_host.flash.session import Session, stopped_board
from pitchdog_host.flash.survey import Survey
from pitchdog_host.flash.virtual import VirtualBoard


def test_only_what_changed_is_sent_and_the_fat_volume_is_left_alone(board, small_image, kept):
    volume = (board.folder / "fat.bin").read_bytes()
    # The spare slot has another table, so most pages are written, but from the board's own copy.
    copied = flash(small_image("next"), board.port)
    patched = flash(small_image("later"), board.port)
    same = flash(small_image("later"), board.port)
    sent = flash(small_image("other table", 2), board.port)
    assert copied.written_pages >= 15 > 6 > patched.written_pages > same.written_pages == 0
    assert copied.sent_bytes < same.sent_bytes + 3000 < sent.sent_bytes - 15_000
    status = wait_for_status(board.port)
    assert (status["name"], status["whole"], json.loads(status["store"])) == ("other table", "True", kept)
    assert (board.folder / "fat.bin").read_bytes() == volume


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"on_build": "import nothing"}, "failed to boot: ImportError"),
        ({"on_build": "machine.WDT(timeout=500); time.sleep_ms(700)"}, "never finished its first boot"),
        ({"on_run": "1 / 0"}, "failed; see `crash`"),
    ],
)
def test_an_image_that_fails_to_boot_gives_way_to_the_one_before(board, small_image, fault, cause):
    with pytest.raises(ToolFailure, match=f"fell back .*{cause}"):
        flash(small_image("bad", **fault), board.port)
    status = wait_for_status(board.port)
    assert status["name"] == "present"
    assert any(word in status["crash"] for word in ("ImportError", "watchdog", "ZeroDivisionError"))
    with pytest.raises(ToolFailure, match="fell back"):
        flash(small_image("worse", **fault), board.port)
    assert wait_for_status(board.port)["name"] == "present"


def test_a_first_boot_runs_under_the_watchdog(board, small_image):
    armed = "print('# watchdog', sys.modules['virtual_rig'].time.watchdog_us)"
    flasher.write_image(small_image("next", on_build=f"time.sleep_ms(500); {armed}"), board.port)
    lines = []
    with ConsoleClient(board.port, lines.append) as client:
        client.ask("status")
    assert lines == ["# watchdog 60000000"]


def test_with_nothing_to_fall_back_on_there_is_safe_mode(small_image, tmp_path):
    with VirtualBoard(tmp_path) as board:
        with pytest.raises(ToolFailure, match=r"in safe mode.*no camera"):
            flash(small_image("bad", on_build="raise OSError('no camera')"), board.port)
        with ConsoleClient(board.port) as client:
            assert "OSError: no camera" in client.ask("crash")
            with pytest.raises(Refused, match="safe mode has only"):
                client.ask("walk 100")
        flash(small_image("good"), board.port)
        with stopped_board(board.port) as session:
            assert "time.sleep_ms" in session.run("print(open('/flash/main.before-1.py').read())")


def test_the_button_gives_safe_mode_in_which_the_board_can_be_flashed(folder, small_image):
    with VirtualBoard(folder, button=True) as board:
        assert "button" in wait_for_status(board.port)["safe mode"]
        flasher.write_image(small_image("next"), board.port)
    with VirtualBoard(folder) as board:
        assert wait_for_status(board.port)["name"] == "next"


def test_a_damaged_image_is_passed_over(folder):
    memory = (folder / "rom.bin").read_bytes()
    (folder / "rom.bin").write_bytes(memory.replace(b"name: present", b"name: changed"))
    with VirtualBoard(folder) as board:
        status = wait_for_status(board.port)
    assert status["name"] == "old"
    assert "is damaged" in status["fell back"]


def test_a_crash_ends_in_safe_mode_and_outlives_the_power(folder):
    with VirtualBoard(folder) as board, ConsoleClient(board.port) as client:
        client.synchronize(60)
        client._send("fail")
        client.synchronize(60)
        assert "crashed" in client.ask("status")[0]
    with VirtualBoard(folder) as board:
        assert "ValueError: on request" in wait_for_status(board.port)["crash"]


def test_the_watchdog_of_a_running_program_does_not_end_a_long_session(board):
    wait_for_status(board.port)
    with stopped_board(board.port) as session:
        time.sleep(2.5)
        assert session.evaluate("1 + 1") == 2
    assert "watchdog" not in board.events


def test_a_flash_that_the_pc_breaks_off_is_repaired_by_the_next(board, small_image, monkeypatch):
    def vanish(session, rom, *_):
        session._transport.serial.write(b"\x05A\x01_receiver.write_pages([(0, [")
        session._transport.serial.close()
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(flasher, "send_pages", vanish)
        with pytest.raises(KeyboardInterrupt):
            flash(small_image("next"), board.port)
    flash(small_image("next"), board.port)


def test_an_image_that_arrives_damaged_is_not_switched_to(board, small_image, monkeypatch):
    send = flasher.send_pages
    monkeypatch.setattr(flasher, "send_pages", lambda session, rom, *rest: send(session, b"?" + rom[1:], *rest))
    with pytest.raises(ToolFailure, match="arrived damaged"):
        flash(small_image("next"), board.port)
    assert wait_for_status(board.port)["name"] == "present"


def test_a_wiped_board_gets_its_calibration_back_from_the_pc(folder, small_image, kept, tmp_path):
    with VirtualBoard(folder) as board:
        flash(small_image("next"), board.port, robots=tmp_path / "robots")
    (folder / "rom.bin").unlink()
    with VirtualBoard(folder) as board:
        flash(small_image("next"), board.port, robots=tmp_path / "robots")
        assert json.loads(wait_for_status(board.port)["store"]) == kept


def test_without_a_rom_partition_images_and_records_lie_in_files(small_image, tmp_path):
    with VirtualBoard(tmp_path, has_rom=False) as board:
        assert flash(small_image("first"), board.port, {"player": 2}).storage == "files"
        with pytest.raises(ToolFailure, match="fell back"):
            flash(small_image("bad", 1, on_build="1 / 0"), board.port)
        status = wait_for_status(board.port)
    assert (status["name"], status["whole"]) == ("first", "True")
    assert "on the heap" in status["tables"]
    assert json.loads(status["store"]) == {"settings": {"player": 2}}


def test_a_full_volume_is_named_before_anything_is_written(small_image, tmp_path):
    fill = (
        "import os\nwith open('/flash/big', 'wb') as f:\n f.seek(os.statvfs('/flash')[3] * 4096 - 9000); f.write('x')"
    )
    with VirtualBoard(tmp_path) as board:
        with stopped_board(board.port, restart=False) as session:
            session.run(fill)
        with pytest.raises(InputError, match=r"KiB free.*--format"):
            flash(small_image("first"), board.port)
        flash(small_image("first"), board.port, erase=True)


def test_a_stored_setting_that_the_image_cannot_take_is_named(board, small_image):
    with stopped_board(board.port, restart=False) as session:
        session.write("settings", {"gait": "gallop"})
    with pytest.raises(InputError, match=r"gait is 'gallop'.*--set"):
        flash(small_image("next"), board.port)
    flash(small_image("next"), board.port, {"gait": "trot"})


OPENMV = Survey([1, 28, 0], 6 | 3 << 8 | 7 << 10, "mimxrt", "ab", True, True, True, True)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"platform": "esp32"}, "no OpenMV"),
        ({"version": [1, 23, 0]}, "1.23.0 has no ROM file system"),
        ({"mpy": 7 | 7 << 10}, "format 7.0"),
        ({"mpy": 6 | 3 << 8}, "native ARMv7-M"),
        ({"has_camera": False}, "csi"),
    ],
)
def test_a_board_that_cannot_run_the_image_is_refused(change, cause):
    OPENMV.check("port")
    with pytest.raises(InputError, match=cause):
        replace(OPENMV, **change).check("port")


def test_the_one_openmv_is_found_and_other_ports_are_passed_over(monkeypatch, tmp_path):
    plugged = [SimpleNamespace(device="printer", vid=0x1234), SimpleNamespace(device="built in", vid=None)]
    monkeypatch.setattr(ports.list_ports, "comports", lambda: plugged)
    ports.virtual_folder().mkdir()
    (ports.virtual_folder() / "port").symlink_to(tmp_path)  # left by a board that was killed
    with pytest.raises(InputError, match="no OpenMV board"):
        ports.choose_port(None)
    plugged.append(SimpleNamespace(device="one", vid=0x37C5))
    assert ports.choose_port(None) == "one"
    plugged.append(SimpleNamespace(device="two", vid=0x37C5))
    with pytest.raises(InputError, match="one, two"):
        ports.choose_port(None)


def test_a_running_virtual_board_is_found_and_a_busy_port_is_named(board, monkeypatch):
    monkeypatch.setattr(ports, "virtual_folder", lambda: board.folder)
    assert ports.choose_port(None) == board.port
    with ConsoleClient(board.port), pytest.raises(InputError, match="another program"):
        Session(board.port)


def test_a_mounted_drive_stops_what_would_write_to_it(board, small_image, monkeypatch, tmp_path):
    device = str((board.folder / "port").resolve())
    monkeypatch.setattr(ports.list_ports, "comports", lambda: [SimpleNamespace(device=device, vid=0x37C5)])
    (tmp_path / "media" / "OPENMV").mkdir(parents=True)
    (tmp_path / "media" / "OPENMV" / ".openmv_disk").touch()
    flash(small_image("next"), None)
    with pytest.raises(InputError, match="OPENMV: unmount"):
        flash(small_image("later", new_loader=True), None)


def test_a_robot_is_a_number_or_a_file(motions, tmp_path):
    (tmp_path / "rex.toml").write_text('format = 1\n[settings]\nplayer = 2\nwifi_key = "hunter2"\n')
    assert wanted_settings("3", [], tmp_path, motions) == {"player": 3}
    assert wanted_settings("rex", ["player=1"], tmp_path, motions) == {"player": 1, "wifi_key": "hunter2"}
    (tmp_path / "bad.toml").write_text("format = 1\n[settings]\nplyer = 2\n")
    (tmp_path / "old.toml").write_text('format = 1\n[settings]\nwifi_name = "Süd"\n', "cp1252")
    for robot, changes, cause in (
        ("old", [], "wifi_name .* UTF-8"),
        ("fido", [], r"fido\.toml: no such file"),
        ("7", [], r"1\.\.4"),
        ("bad", [], r"bad\.toml: .*nearest is 'player'"),
        (None, ["team_key=x"], "history"),
    ):
        with pytest.raises(InputError, match=cause):
            wanted_settings(robot, changes, tmp_path, motions)


@pytest.mark.parametrize("text", ["", "[]", '{"format": 2}', '{"format": 1, "settings": 3, "calibration": {}}'])
def test_a_bad_backup_is_named(tmp_path, text):
    (tmp_path / "ab.json").write_text(text)
    with pytest.raises(InputError, match=r"ab\.json"):
        read_backup(tmp_path / "ab.json")
