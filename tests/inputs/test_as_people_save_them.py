import io
import re
import shutil
import unicodedata
import zlib

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

from fuzzing import SAMPLES
from helpers import assert_refused
from pitchdog.core.errors import InputError
from pitchdog.core.settings import parse_setting
from pitchdog.core.tables import SIZES
from pitchdog_host.calibrate.ranges import read_measurements
from pitchdog_host.calibrate.strategy import bake_strategy
from pitchdog_host.calibrate.venue import measure_balls
from pitchdog_host.flash.robots import read_backup, wanted_settings
from pitchdog_host.formats.descriptions import FieldDescription, RobotDescription
from pitchdog_host.formats.documents import read_document
from pitchdog_host.formats.frames import frames_in, read_frame
from pitchdog_host.formats.gaits import Gait
from pitchdog_host.formats.hardware import HardwareDescription
from pitchdog_host.formats.kicks import KickFile
from pitchdog_host.formats.labels import label_files
from pitchdog_host.formats.masks import read_mask
from pitchdog_host.formats.motion_files import read_motions, read_with_targets
from pitchdog_host.formats.motions import compile_motions
from pitchdog_host.formats.mrclam import read_log
from pitchdog_host.formats.pictures import read_picture
from pitchdog_host.formats.recordings import read_recording
from pitchdog_host.formats.seeds import read_seeds
from pitchdog_host.formats.tables import read_table, read_venue, write_table
from pitchdog_host.locate.tracks import locate
from pitchdog_host.match.teams import find_team
from texts import FOREIGN_MOTIONS, MEASUREMENTS, MRCLAM
from wired_robot import WiredRobot

MOTIONS = {"gaits": {"trot": {}}, "keyframes": {}}
TEXTS = FOREIGN_MOTIONS | MRCLAM | {"sizes.dat": MEASUREMENTS, "left.motion": "format 1\nmirror kick\n"}
TEXTS |= {
    path.name: path.read_text()
    for path in SAMPLES.iterdir()
    if path.suffix in (".motion", ".gait", ".kick", ".toml", ".txt", ".json", ".jsonl")
}


def motion(path):
    return compile_motions(read_with_targets(path))


def strategy(path):
    return bake_strategy(path.parent, read_document(SAMPLES / "field.toml", FieldDescription))


def log(path):
    return {name: np.asarray(rows).tolist() for name, rows in vars(read_log(path.parent, 1)).items()}


def team(path):
    return vars(find_team(str(path))) | {"name": ""}


READERS = dict.fromkeys([*FOREIGN_MOTIONS, "kick.motion", "block.motion", "left.motion"], motion) | {
    "trot.gait": lambda path: read_document(path, Gait),
    "slant.kick": lambda path: read_document(path, KickFile),
    "robot.toml": lambda path: read_document(path, RobotDescription),
    "robot.hardware.toml": lambda path: read_document(path, HardwareDescription),
    "field.toml": lambda path: read_document(path, FieldDescription),
    "rex.toml": lambda path: wanted_settings("rex", [], path.parent, MOTIONS),
    "team.toml": team,
    "backup.json": read_backup,
    "strategy.toml": strategy,
    "frame.seeds.txt": lambda path: read_seeds(path, read_frame(SAMPLES / "frame.png")).tolist(),
    "sizes.dat": lambda path: read_measurements(path, 10).distances.tolist(),
    "Robot1_Odometry.dat": log,
    "percepts.jsonl": lambda path: locate(read_recording(path), "plpdl").tolist(),
}


def in_capitals(name, text):
    """All but what the syntax fixes, and free text."""
    if name.endswith((".json", ".jsonl")):
        return re.sub(r'"\w+":', lambda key: key[0].upper(), text)
    kept = r'(\btrue\b|\bfalse\b|0x\w+|"ers7"|"a sample key"|"LED_\w+")'
    return "".join(part if index % 2 else part.upper() for index, part in enumerate(re.split(kept, text)))


def with_an_accent(name, text):
    if name.endswith((".json", ".jsonl")):
        return text
    return text + ("//" if name.endswith(".mof") else "#") + " r\u00e9gl\u00e9 \u00e0 45\u00b0\n"


WAYS = {
    "mark": lambda name, text: text.encode("utf-8-sig"),
    "utf-16": lambda name, text: with_an_accent(name, text).replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda name, text: text.encode("utf-16-be"),
    "latin-1": lambda name, text: with_an_accent(name, text).encode("latin-1"),
    "dos": lambda name, text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "tabs": lambda name, text: re.sub(r'("[^"\n]*")| ', lambda found: found[1] or "\t", text).encode(),
    "blank lines": lambda name, text: ("\n" + text.replace("\n", " \n\n  ")).encode(),
    "capitals": lambda name, text: in_capitals(name, text).encode(),
}


def filled(folder, encode=lambda name, text: text.encode(), rename=str):
    folder.mkdir()
    for name, text in TEXTS.items():
        (folder / rename(name)).write_bytes(encode(name, text))
    return folder


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = filled(tmp_path_factory.mktemp("plain") / "files")
    return {name: read(folder / name) for name, read in READERS.items()}


@pytest.mark.parametrize("way", WAYS)
def test_every_text_reads_the_same(tmp_path, expected, way):
    rename = str.upper if way == "capitals" else str
    folder = filled(tmp_path / "\u00e9quipe de J\u00f6rg", WAYS[way], rename)
    for name, read in READERS.items():
        assert read(folder / rename(name)) == expected[name], name


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("kick.motion", "-27.8", "-27,8", r"kick\.motion:9: .*decimal point"),
        ("crouch.pos", "12.5", "12,5", r"crouch\.pos:2: .*decimal point"),
        ("look.mot", "0.5", "0,5", r"look\.mot:7: .*decimal point"),
        ("sizes.dat", "4.5 177.8", "4,5;177,8", r"sizes\.dat:2: .*decimal point"),
        ("Robot1_Odometry.dat", "0.2", "0,2", r"Odometry\.dat:2: .*decimal points"),
        ("robot.toml", "11.7", "11,7", r"robot\.toml: .*line 3.*decimal point"),
        ("robot.toml", "11.7", '"11,7"', "paw_radius_mm: use a decimal point"),
        ("robot.toml", "64.8", "64,8", r"front_leg\.paw_mm: .*decimal comma"),
        ("rex.toml", "0.25", '"0,25"', "opponent_strength .*decimal point"),
        ("rex.toml", '"blue"', "\u201cblue\u201d", "line 5.*LEFT DOUBLE QUOTATION MARK"),
        ("team.toml", "players = 3", 'image = "C:\\work"', "line 2.*single quotes"),
        ("rex.toml", "player = 1", "player = 1\nPlayer = 2", r"settings\.player: it and Player differ only in"),
        ("rex.toml", "opponent_strength", "oponent_strenght", "the nearest is 'opponent_strength'"),
        ("team.toml", "roles", "role", "no job 'role'; the nearest is 'roles'"),
        ("rex.toml", "player = 1", 'solutions.locator = "gps"', "no solution 'gps'; it has plpdl, mcl"),
        ("percepts.jsonl", '"mass_g"', '"mass"', r"jsonl:1: field: ball\.mass: unknown key; did you mean ball\.mass_g"),
        ("backup.json", "1.02", "1,02", r"backup\.json: damaged: .*line 8"),
        ("team.toml", "gait", "gate", "the nearest is 'gait'"),
        ("team.toml", "players", "player", "player: unknown key; did you mean players"),
        ("trot.gait", "[forward]", "[forwards]", "forwards: unknown key; did you mean forward"),
        ("trot.gait", "format = 1", "", "must begin with `format = 1`"),
        ("slant.kick", "[230, 310]", "[310, 230]", "ball_x_mm: .*the second number must be"),
        ("slant.kick", "[15, 52]", "[-52, -15]", "a mirrored kick is written for the left"),
        ("playbook.toml", '"midfielder"', '"midfeilder"', "the nearest is 'midfielder'"),
        ("kick.motion", "moves 85 1 0", "moves 85 1 0\nMOVES 1 1 1", r"motion:7: moves is there twice"),
        ("block.motion", "transition block down", "transition block ./block down", "no motion './block'"),
    ],
)
def test_what_is_doubtful_is_refused_with_its_cause(tmp_path, name, old, new, cause):
    folder = filled(tmp_path / "files")
    (folder / name).write_bytes(TEXTS[name].replace(old, new, 1).encode())
    with pytest.raises(InputError, match=cause):
        READERS.get(name, strategy)(folder / name)


def test_a_decimal_comma_in_a_typed_setting_or_a_picture_s_name(tmp_path, workspace):
    with pytest.raises(InputError, match="decimal point"):
        parse_setting("fixed_attack", "0,5", MOTIONS)
    shutil.copy(SAMPLES / "frame.png", tmp_path / "1,5.png")
    with pytest.raises(InputError, match=r"1,5\.png: .*decimal point"):
        measure_balls(tmp_path, None, workspace.field, 1000)


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("kick.motion", read_motions),
        ("playbook.toml", lambda folder: strategy(folder / "strategy.toml")),
        ("Barcodes.dat", lambda folder: read_log(folder, 1)),
        ("frame.seeds.txt", lambda folder: label_files([folder / "frame.png"])),
    ],
)
def test_two_files_that_differ_only_in_case_are_refused(tmp_path, name, read):
    folder = filled(tmp_path / "files")
    if (folder / name.upper()).exists():
        pytest.skip("this file system cannot hold both")
    shutil.copy(folder / name, folder / name.upper())
    with pytest.raises(InputError, match=f"{name.upper()}: it and {name} differ only in letter case"):
        read(folder)


def test_a_motion_named_on_a_mac_is_found_by_a_name_typed_elsewhere(tmp_path):
    shutil.copy(SAMPLES / "kick.motion", tmp_path / unicodedata.normalize("NFD", "Tir \u00c9lev\u00e9.Motion"))
    (tmp_path / "._left.motion").write_bytes(b"\0\5\26\7")
    (tmp_path / "left.motion").write_bytes("format 1\nmirror tir_\u00e9lev\u00e9\n".encode("latin-1"))
    motions = read_motions(tmp_path)
    assert list(motions) == ["left", "tir_\u00e9lev\u00e9"]
    assert motions["left"].facts["moves"] == [85, -1, 0]


def test_frames_and_their_labels_are_paired_in_any_case(tmp_path):
    for name in ("a.PNG", "A.Mask.Png", "B.jpg", "b.SEEDS.TXT", "c.yuv", "._c.yuv", "c.SEEN.png"):
        (tmp_path / name).touch()
    frames = frames_in(tmp_path)
    assert [path.name for path in frames] == ["a.PNG", "B.jpg", "c.yuv"]
    assert [path.name for path in label_files(frames).values()] == ["A.Mask.Png", "b.SEEDS.TXT"]


def test_a_table_in_capitals_is_read_and_replaced(tmp_path):
    write_table(tmp_path, "carpet", np.array([1, 2, 3], np.uint8))
    (tmp_path / "carpet.table").rename(tmp_path / "CARPET.TABLE")
    assert read_venue(tmp_path).carpet.tolist() == [1, 2, 3]
    write_table(tmp_path, "carpet", np.zeros(SIZES["carpet"], np.uint8))
    assert [bytes(read_table(path, "carpet")) for path in tmp_path.iterdir()] == [bytes(3)]


def test_a_tab_parts_the_words_of_a_console_line(workspace):
    robot = WiredRobot(workspace.image, ["console"])
    robot.board.typed = b"set\tfixed_attack\t0.25\r\n"
    robot.run(300)
    assert robot.board.written == b"fixed_attack = 0.25\r\nok\r\n"


def saved(path, picture, **options):
    picture.save(path, **options)
    return path


def with_16_bits(path, rgb):
    """Pillow cannot write 16-bit colour."""
    buffer = io.BytesIO()
    header = np.array(rgb.shape[1::-1], ">u4").tobytes() + bytes([16, 2, 0, 0, 0])
    rows = b"".join(b"\0" + (row * np.uint16(257)).astype(">u2").tobytes() for row in rgb)
    for kind, data in ((b"IHDR", header), (b"IDAT", zlib.compress(rows)), (b"IEND", b"")):
        PngImagePlugin.putchunk(buffer, kind, data)
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + buffer.getvalue())
    return path


def test_a_mask_is_the_same_with_alpha_a_palette_or_16_bits(tmp_path):
    original, path = read_picture(SAMPLES / "frame.mask.png"), tmp_path / "a.PNG"
    rgb, labels = np.asarray(original), read_mask(SAMPLES / "frame.mask.png")
    # What was rubbed out is transparent, with any paint left under it.
    is_blank = ~rgb.any(axis=2, keepdims=True)
    rubbed = np.where(is_blank, np.array([255, 0, 0, 0], np.uint8), np.asarray(original.convert("RGBA")))
    assert np.array_equal(read_mask(saved(path, Image.fromarray(rubbed))), labels)
    assert np.array_equal(read_mask(saved(path, original.quantize(4))), labels)
    indexed = Image.fromarray(rubbed[..., :3]).quantize(4)
    blank = int(np.asarray(indexed)[is_blank[..., 0]][0])
    assert np.array_equal(read_mask(saved(path, indexed, transparency=blank)), labels)
    assert np.array_equal(read_mask(with_16_bits(path, rgb)), labels)


def test_grey_of_16_bits_is_scaled_and_a_printer_s_jpeg_converted(tmp_path):
    grey = np.array([[0, 100, 200, 255]], np.uint16)
    assert np.array_equal(read_frame(saved(tmp_path / "a.png", Image.fromarray(grey * 257)))[..., 0], grey)
    inked = saved(tmp_path / "a.jpeg", Image.new("RGB", (8, 8), (240, 120, 20)).convert("CMYK"))
    assert read_picture(inked).getpixel((4, 4)) == pytest.approx((240, 120, 20), abs=3)


@pytest.mark.parametrize(("orientation", "turns"), [(3, 2), (6, 1), (8, 3)])
@pytest.mark.parametrize("suffix", [".png", ".JPG"])
def test_a_picture_is_turned_upright_as_its_exif_says(tmp_path, orientation, turns, suffix):
    exif, upright = Image.Exif(), np.asarray(read_picture(SAMPLES / "frame.png"))
    exif[0x0112] = orientation
    path = saved(tmp_path / f"a{suffix}", Image.fromarray(np.rot90(upright, turns)), exif=exif, quality=95)
    assert np.abs(np.asarray(read_picture(path), int) - upright).mean() < (4 if suffix == ".JPG" else 1e-9)


@pytest.mark.parametrize("arguments", [("strategy", "--minute", "inf"), ("strategy", "--lead", "9" * 30)])
def test_a_wild_number_in_an_option_is_refused(pitchdog, arguments):
    assert_refused(pitchdog(*arguments), arguments[-2], "finite number")
