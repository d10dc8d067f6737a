import struct

import numpy as np
import pytest

from pitchdog.core.errors import InputError
from pitchdog.vision.colors import BLUE, ORANGE, PINK, RED, WHITE
from pitchdog_host.formats.foreign_tables import to_mtb
from pitchdog_host.formats.tables import read_vision_tables

NAMES = '0 (1 1 1) "unclassified" 8 1.00\n1 (9 9 9) "Pink" 8 0.75\n'


def tm(kind):
    cells = bytearray(65536)
    cells[2 * 4096 + 10 * 64 + 50] = 1
    return b"TMAP\n" + kind + b"\n16 64 64\n" + cells


def test_every_public_table_has_orange_and_blue_where_they_belong(data):
    """Orange has more Cr than Cb and blue less, so a swap of the two axes shows."""
    paths = [path for path in data.glob("tables_*/*") if path.suffix in (".mtb", ".c64", ".tm", ".cal")]
    assert len(paths) == 13
    for path in paths:
        cube = read_vision_tables(path).color
        assert cube.any(), path
        for color, sign in ((ORANGE, 1), (BLUE, -1)):
            _, blue, red = np.nonzero(cube == color)
            assert not len(blue) or sign * (red.mean() - blue.mean()) > 0, path


@pytest.mark.parametrize(("kind", "cell"), [(b"YUV'8", (16, 20, 100)), (b"YUV8", (23, 101, 21))])
def test_a_tm_s_type_decides_its_chroma_order(tmp_path, kind, cell):
    (tmp_path / "a.tm").write_bytes(tm(kind))
    (tmp_path / "Default.col").write_text(NAMES)
    cube = read_vision_tables(tmp_path / "a.tm").color
    assert cube[cell] == PINK
    assert np.count_nonzero(cube) == 8 * 2 * 2


def test_a_c64_is_run_length_coded(tmp_path):
    before = 3 * 4096 + 5 * 64 + 7
    (tmp_path / "a.c64").write_bytes(struct.pack("<IBIBIBI", before, 0, 1, 4, 64**3 - before - 1, 6, 0))
    assert np.argwhere(read_vision_tables(tmp_path / "a.c64").color == WHITE)[0].tolist() == [6, 10, 14]


def test_in_a_cal_zero_is_orange(tmp_path):
    cells = bytearray([127]) * 128**3
    cells[90 * 128 + 30] = 0
    (tmp_path / "a.cal").write_bytes(cells)
    assert np.argwhere(read_vision_tables(tmp_path / "a.cal").color == ORANGE).tolist() == [[0, 30, 90]]


@pytest.mark.parametrize(
    ("name", "contents", "cause"),
    [
        ("a.c64", struct.pack("<IB", 9, 1), "cut short"),
        ("a.c64", struct.pack("<IBI", 2**32 - 1, 1, 0), "damaged"),
        ("a.tm", tm(b"YUV8")[:-1], "cut short"),
        ("a.tm", tm(b"RGB8"), "not a Tekkotsu table"),
        ("a.tm", tm(b"YUV8"), "default.col"),
        ("a.cal", bytes(128**3), "empty"),
        ("a.xyz", b"", "not a known kind"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_table_is_named(tmp_path, name, contents, cause):
    (tmp_path / name).write_bytes(contents)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read_vision_tables(tmp_path / name)


def test_a_table_survives_export_and_import(pitchdog, tmp_path):
    cube = np.random.default_rng(0).choice([0, 1, 2, 4, 8, 16, 32, 64, 128, ORANGE | RED], (128,) * 3).astype(np.uint8)
    (tmp_path / "first.mtb").write_bytes(to_mtb(cube))
    pitchdog("calibrate", "convert", tmp_path / "first.mtb", "--out", tmp_path / "venue")
    pitchdog("calibrate", "convert", tmp_path / "venue", "--out", tmp_path / "second.mtb")
    assert np.array_equal(read_vision_tables(tmp_path / "second.mtb").color, cube)
