"""The power fails in the middle of an erase or a write, chosen by the seed from all that a flash and its boot make."""

import json
import shutil

import numpy as np
import pytest

from pitchdog_host.flash.client import ConsoleClient, wait_for_status
from pitchdog_host.flash.flasher import flash, write_image
from pitchdog_host.flash.virtual import VirtualBoard


def flash_until_cut(folder, image, operations, share):
    """Returns whether the power failed."""
    with VirtualBoard(folder, cut={"operations": operations, "share": share}) as board:
        try:
            write_image(image, board.port, {"player": 1})
            with ConsoleClient(board.port) as client:
                client.synchronize(60)
        except Exception:
            if board.wait(10):
                return board.events[-1] == "off"
            raise
    return False


@pytest.fixture(scope="module")
def image(small_image):
    return small_image("next", 2)


@pytest.fixture(scope="module")
def operations(used_flash, image, tmp_path_factory):
    """An erase and a write for each page, the settings, the switch, and the two marks of the first boot."""
    folder = shutil.copytree(used_flash, tmp_path_factory.mktemp("count") / "board")
    with VirtualBoard(folder) as board:
        count = 2 * (flash(image, board.port, {"player": 1}).written_pages + 4)
    assert not flash_until_cut(shutil.copytree(used_flash, folder.parent / "whole"), image, count, 0)
    return count


def assert_repaired(board, image, kept):
    flash(image, board.port)
    status = wait_for_status(board.port)
    assert (status["name"], status["whole"]) == ("next", "True")
    assert json.loads(status["store"])["calibration"] == kept["calibration"]


@pytest.mark.parametrize("seed", range(100))
def test_a_cut_leaves_a_whole_image_with_its_calibration_and_the_next_flash_repairs(
    folder, image, operations, kept, seed
):
    # Every operation is hit at least once, and the records at the end more often.
    at = seed if seed < operations else operations - 1 - seed % 12
    assert flash_until_cut(folder, image, at, np.random.default_rng(seed).random() ** 3)
    with VirtualBoard(folder) as board:
        status = wait_for_status(board.port)
        assert status["name"] in ("present", "next")
        assert status["whole"] == "True"
        assert json.loads(status["store"]) in (kept, kept | {"settings": kept["settings"] | {"player": 1}})
        assert_repaired(board, image, kept)
    shutil.rmtree(folder)


@pytest.mark.parametrize("seed", range(8))
def test_a_cut_that_tears_the_fat_volume_under_a_new_loader_loses_no_calibration(folder, small_image, kept, seed):
    image, random = small_image("next", new_loader=True), np.random.default_rng(seed)
    assert flash_until_cut(folder, image, 14 * seed + int(random.integers(14)), random.random())
    with VirtualBoard(folder) as board:
        assert_repaired(board, image, kept)


def test_formatting_the_fat_volume_loses_no_calibration(board, image, kept):
    flash(image, board.port, erase=True)
    assert json.loads(wait_for_status(board.port)["store"]) == kept
