import io

import numpy as np
import pytest
from PIL import Image

from helpers import assert_refused
from pitchdog.core.errors import InputError
from pitchdog.vision import colors
from pitchdog_host.files import replacing_folder
from pitchdog_host.formats.descriptions import RobotDescription
from pitchdog_host.formats.documents import read_document
from pitchdog_host.formats.frames import pack, read_frame, unpack
from pitchdog_host.formats.tables import read_vision_tables


def png():
    buffer = io.BytesIO()
    Image.fromarray(np.random.default_rng(0).integers(0, 256, (40, 50, 3), np.uint8)).save(buffer, "PNG")
    return buffer.getvalue()


def test_raw_frames_keep_their_bytes():
    data = np.random.default_rng(0).bytes(66560)
    assert pack(unpack(data)) == data
    assert unpack(bytes([1, 2, 3, 4]) * 104)[0, :2].tolist() == [[1, 2, 4], [3, 2, 4]]


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("short.NBFRM", bytes(66560), "cut short"),
        ("odd.yuv", bytes(70000), "unknown size"),
        ("cut.png", png()[:300], "damaged or cut short"),
        ("text.jpg", b"hello", "not a PNG or JPEG"),
        ("frame.bmp", b"BM", "not a known kind"),
        ("absent.png", None, "no such file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_frame_is_named(tmp_path, name, data, cause):
    if data is not None:
        (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read_frame(tmp_path / name)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda data: data[:10], "cut short"),
        (lambda data: data[:-1], "cut short"),
        (lambda data: data[:-1] + b"\xff", "checksum"),
        (lambda data: b"JUNK" + data[4:], "not a Pitchdog table"),
        (lambda data: data[:4] + b"\x02" + data[5:], "format 2"),
    ],
)
def test_a_bad_table_is_named(workspace, tmp_path, change, cause):
    (tmp_path / "color.table").write_bytes(change((workspace.tables / "color.table").read_bytes()))
    with pytest.raises(InputError, match=rf"color\.table: .*{cause}"):
        read_vision_tables(tmp_path)


def test_half_a_correction_is_not_passed_over(image_copy):
    (image_copy / "tables" / "correction.table").unlink()
    with pytest.raises(InputError, match=r"correction\.table: no such file"):
        read_vision_tables(image_copy / "tables")


def test_an_mtb_has_cr_before_cb(tmp_path):
    cells = bytearray(128**3)
    cells[10 * 16384 + 90 * 128 + 30] = 8
    (tmp_path / "one.MTB").write_bytes(cells)
    assert read_vision_tables(tmp_path / "one.MTB").color[10, 30, 90] == colors.ORANGE | colors.RED


@pytest.mark.parametrize(("data", "cause"), [(bytes(99), "cut short"), (b"\xf0" * 128**3, "damaged")], ids=["a", "b"])
def test_the_command_names_a_bad_mtb(pitchdog, tmp_path, data, cause):
    (tmp_path / "bad.mtb").write_bytes(data)
    assert_refused(pitchdog("see", "frame.png", "--table", tmp_path / "bad.mtb"), "bad.mtb", cause)


def test_a_misspelt_key_gets_a_suggestion(workspace, tmp_path):
    (tmp_path / "dog.toml").write_text(workspace.robot_file.read_text().replace("neck_length_mm", "neck_lenght_mm"))
    with pytest.raises(InputError, match=r"head\.neck_lenght_mm: unknown key; did you mean head\.neck_length_mm"):
        read_document(tmp_path / "dog.toml", RobotDescription)


def test_an_interrupted_build_leaves_the_old_folder(tmp_path):
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables" / "old").touch()

    def interrupted():
        with replacing_folder(tmp_path / "tables") as folder:
            (folder / "new").touch()
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["old", "tables"]
