import shutil

import numpy as np
import pytest

from helpers import assert_refused
from pitchdog.core.errors import InputError
from pitchdog.vision import colors
from pitchdog.vision.ranges import RangeCurve
from pitchdog_host.calibrate.automatic import learn_automatically
from pitchdog_host.calibrate.color_spaces import hsl_points
from pitchdog_host.calibrate.correction import correct, fit_correction, identity_correction, radius_table, worst_error
from pitchdog_host.calibrate.labelled import LabelledFrame, learn_table
from pitchdog_host.calibrate.ranges import Measurements, leave_one_out_error, mean_error, read_measurements
from pitchdog_host.calibrate.venue import calibrate_colors, calibrate_range
from pitchdog_host.formats.frames import frames_in, read_frame, unpack
from pitchdog_host.formats.masks import UNLABELLED, mask_path, read_mask
from pitchdog_host.formats.seeds import read_seeds
from pitchdog_host.formats.tables import read_venue
from pitchdog_host.sim.camera import Lighting, Sensor


@pytest.fixture
def samples(workspace):
    return workspace.build / "samples"


def test_the_correction_recovers_a_known_distortion():
    squares = radius_table()[..., None].astype(float) ** 2
    alpha, beta = np.array([-2e-5, -1e-5, -1.5e-5]), np.array([1e-4, 2e-3, 1.5e-3])
    actuals = np.array([[200, 90, 150], [80, 160, 100], [140, 128, 190]])
    model = fit_correction([np.rint(actual + (alpha * actual + beta) * squares).astype(np.uint8) for actual in actuals])
    assert model.alpha == pytest.approx(alpha, rel=0.1)
    assert model.beta == pytest.approx(beta, abs=2e-4)


def test_the_correction_holds_on_pages_that_it_was_not_fitted_to(tables):
    sensor = Sensor(Lighting(), np.random.default_rng(5))
    pages = [
        unpack(sensor.expose_picture(np.array(rgb, np.uint8)))
        for rgb in ((250, 250, 240), (160, 30, 40), (30, 40, 120))
    ]
    assert worst_error(pages, identity_correction()) > 50
    assert worst_error(pages, tables.correction) <= 10


def test_hue_is_an_angle():
    just_below_red, just_above_red = hsl_points(np.array([[80, 104, 240], [84, 88, 240]]))
    assert just_below_red[1] < 0 < just_above_red[1]
    assert np.linalg.norm(just_below_red - just_above_red) < 0.2


def cloud(centre, label, seed):
    pixels = np.random.default_rng(seed).normal(centre, 2.5, (30, 30, 3))
    return LabelledFrame(pixels.astype(np.uint8), np.full((30, 30), label, np.int16))


@pytest.mark.parametrize("learner", ["hsl", "lab"])
def test_a_learner_generalises_stays_silent_far_away_and_softens_conflicts(learner):
    clouds = [
        ((92, 116, 92), colors.GREEN),
        ((140, 68, 196), colors.ORANGE),
        ((76, 108, 180), colors.ORANGE),
        ((76, 108, 180), colors.RED),
    ]
    table = learn_table([cloud(centre, label, seed) for seed, (centre, label) in enumerate(clouds)], learner)
    assert table[100 >> 1, 115 >> 1, 89 >> 1] == colors.GREEN
    assert table[140 >> 1, 68 >> 1, 196 >> 1] == colors.ORANGE
    assert table[76 >> 1, 108 >> 1, 180 >> 1] == colors.ORANGE | colors.RED
    assert table[100 >> 1, 200 >> 1, 110 >> 1] == colors.UNKNOWN


@pytest.mark.parametrize("learner", ["hsl", "lab"])
def test_a_learned_table_is_right_on_frames_left_out(workspace, samples, tmp_path, learner):
    for name in ("radius.table", "correction.table"):
        shutil.copy(workspace.tables / name, tmp_path)
    confusion = calibrate_colors(samples / "frames", tmp_path, learner)
    assert confusion.frames == 12
    for name in ("green", "orange", "yellow", "blue", "pink"):
        row = confusion.counts[confusion.names.index(name)]
        assert row[confusion.names.index(name)] > 0.95 * row.sum()


def test_an_automatic_table_finds_the_simulator_s_colours(samples, tables):
    paths = frames_in(samples / "frames")[::2]
    frames = np.array([correct(read_frame(path), tables.radius, tables.correction) for path in paths])
    labels = np.array([read_mask(mask_path(path)) for path in paths])
    found = learn_automatically(frames).color[tuple(np.moveaxis(frames >> 1, -1, 0))]
    for color in (colors.GREEN, colors.ORANGE, colors.YELLOW, colors.BLUE, colors.PINK):
        assert np.mean(found[labels == color] & color > 0) > 0.85, colors.NAMES[color]


def test_dark_frames_have_no_carpet():
    with pytest.raises(InputError, match="too dark"):
        learn_automatically([np.zeros((160, 208, 3), np.uint8)])


def test_seeds_grow_to_the_edges_and_no_further(samples, tmp_path):
    path = samples / "frames" / "frame000.yuv"
    ball = read_mask(mask_path(path)) == colors.ORANGE
    y, x = (int(np.mean(axis)) for axis in np.nonzero(ball))
    (tmp_path / "a.seeds.txt").write_text(f"# the ball\nOrange {x} {y}\n")
    grown = read_seeds(tmp_path / "a.seeds.txt", read_frame(path)) != UNLABELLED
    assert (grown & ball).sum() > 0.6 * ball.sum()
    assert (grown & ~ball).sum() < 0.03 * ball.sum()


@pytest.mark.parametrize(
    ("line", "cause"), [("mauve 1 2", "one of green"), ("green 1.5 2", "whole"), ("green 999 2", "outside")]
)
def test_a_bad_seed_is_named(tmp_path, line, cause):
    (tmp_path / "a.seeds.txt").write_text(f"green 5 5\n{line}\n")
    with pytest.raises(InputError, match=f"txt:2: .*{cause}"):
        read_seeds(tmp_path / "a.seeds.txt", np.zeros((160, 208, 3), np.uint8))


def test_frames_without_labels_are_refused(pitchdog, samples, tmp_path):
    assert_refused(
        pitchdog("calibrate", "colors", samples / "pages", "--out", tmp_path), "pages", "no frame has labels"
    )


def test_the_robot_uses_a_fitted_range_curve(tmp_path):
    sizes = np.linspace(4, 40, 12)
    calibrate_range("beacon", Measurements(sizes, 9000 / (sizes - 1)), tmp_path)
    table = read_venue(tmp_path).for_firmware()["range"]
    assert RangeCurve(table, "beacon").distance(11, 0) == pytest.approx(900, rel=0.01)
    assert RangeCurve(table, "beacon").distance(2, 0) == pytest.approx(6000, rel=0.02)
    assert RangeCurve(table, "ball").distance(11, 1234) == 1234


def test_leaving_one_out_is_the_same_as_fitting_without_each():
    sizes, rows = np.array([4, 4, 5, 7, 9, 14, 22, 40.0]), np.arange(8)
    measured = Measurements(sizes, 9000 / sizes * np.random.default_rng(0).normal(1, 0.05, 8))
    errors = [mean_error(measured.pick(rows != row), measured.pick(rows == row)) for row in rows]
    assert leave_one_out_error(measured) == pytest.approx(np.mean(errors), rel=1e-4)


def test_the_ers7_ranges_are_fitted(data):
    paths = sorted((data / "ranges_ers7_runswift2005").glob("*.dat"))
    assert len(paths) == 4
    assert max(leave_one_out_error(read_measurements(path, 10)) for path in paths) <= 0.05


@pytest.mark.parametrize(
    ("text", "cause"), [("5,5 100\n", ":1: .*decimal point"), ("5 100\n6 90\n", ": a cubic needs")]
)
def test_bad_measurements_are_named(tmp_path, text, cause):
    (tmp_path / "sizes.dat").write_text(text)
    with pytest.raises(InputError, match=f"sizes.dat{cause}"):
        read_measurements(tmp_path / "sizes.dat", 10)
