import json
import shutil
import subprocess

import pytest

from helpers import assert_refused, needs_micropython
from pitchdog.core.errors import InputError
from pitchdog.core.manifest import verify_image
from pitchdog_host.image.builder import require_fit
from pitchdog_host.image.compiler import compile_module
from pitchdog_host.image.products import current_image
from pitchdog_host.sim.runtime import Runtime, interpreter
from pitchdog_host.workspace import Workspace


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_build_from_nothing_elsewhere_gives_the_same_bytes(workspace, tmp_path):
    again = contents(current_image(Workspace(build=tmp_path / "other büild")))
    assert again == contents(workspace.image)
    assert set(json.loads(again["manifest.json"])["files"]) == set(again) - {"manifest.json"}


DAMAGE = {
    "missing": lambda path: path.unlink(),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:-9]),
    "damaged": lambda path: path.write_bytes(path.read_bytes()[:-9] + b"something"),
}


@pytest.mark.parametrize("cause", DAMAGE)
@pytest.mark.parametrize("name", ["tables/color.table", "code/x64/pitchdog/robot.mpy", "motions.json"])
def test_damage_is_named(image_copy, name, cause):
    DAMAGE[cause](image_copy / name)
    with pytest.raises(InputError, match=f"{name}: {cause}"):
        verify_image(str(image_copy), "x64")


@pytest.mark.parametrize(
    ("text", "cause"),
    [("{", "damaged"), ("[]", "damaged"), ('{"format": 1, "files": {}}', "damaged"), ('{"format": 9}', "format 9")],
)
def test_a_bad_manifest_is_named(image_copy, text, cause):
    (image_copy / "manifest.json").write_text(text)
    with pytest.raises(InputError, match=rf"manifest\.json: .*{cause}"):
        verify_image(str(image_copy), "x64")


@needs_micropython
def test_the_robot_itself_refuses_a_damaged_image(image_copy):
    DAMAGE["damaged"](image_copy / "tables" / "color.table")
    command = [*interpreter(Runtime.MICROPYTHON), image_copy / "main.py", "0"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert "color.table: damaged" in done.stdout
    assert "Traceback" not in done.stdout + done.stderr


def test_the_command_names_a_damaged_or_absent_image(pitchdog, image_copy):
    DAMAGE["cut short"](image_copy / "main.py")
    assert_refused(pitchdog("sim", "score", "--image", image_copy), "main.py", "cut short")
    shutil.rmtree(image_copy)
    assert_refused(pitchdog("sim", "score", "--image", image_copy), image_copy, "no such file")


def test_an_image_for_another_field_is_not_simulated(workspace):
    require_fit(workspace, workspace.image)
    with pytest.raises(InputError, match="built for the field '2005', and the workspace has '2008'"):
        require_fit(Workspace(field_name="2008"), workspace.image)


def test_a_folder_that_is_no_image_is_not_replaced(pitchdog, tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    assert_refused(pitchdog("image", "--out", tmp_path), tmp_path, "not an image")
    assert (tmp_path / "thesis.txt").read_text() == "mine"


def test_a_compile_error_names_file_and_line():
    with pytest.raises(InputError, match=r"mine\.py.*line 2.*SyntaxError"):
        compile_module("x = 1\ny = (]\n", "mine.py", "x64")
