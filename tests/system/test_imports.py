"""Who may import whom, and who may call whom. docs/architecture.md gives the rules."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from helpers import FakeBoard
from pitchdog.core.module import Module, Resources
from pitchdog.robot import JOBS, Robot, load_resources

ROOT = Path(__file__).parents[2]
ON_EVERY_PORT = {"array", "binascii", "gc", "hashlib", "json", "math", "os", "struct", "sys"}
ON_SOME_PORTS = {"deflate", "io", "machine", "micropython", "select", "socket", "time", "uctypes", "vfs"}
# Beside `core`, all that one part of the firmware takes from another. None of it is a module.
SHARED = {
    "console": {"pitchdog.motion.limits"},
    "debug": {"pitchdog.console.link", "pitchdog.team.signing"},
    "vision": {"pitchdog.motion.legs"},
    "world": {"pitchdog.vision.corners"},
}
# Their subject is the firmware itself.
OVERSEERS = {"collector", "supervisor", "console", "debug"}

WITHOUT_ARRAYS = """
import sys
sys.modules["ulab"] = sys.modules["numpy"] = None
sys.path.insert(0, sys.argv[1] + "/code/source")
from board.interface import Board
from pitchdog.robot import Robot, load_resources
class Still(Board):
    def now_us(self):
        return 0
wiring = Robot(load_resources(sys.argv[1], Still())).wiring
assert wiring.active == wiring.defaults
wiring.switch("locator", "mcl")
"""


def imported(node):
    """The modules that this code imports when it runs: all but those for the type checker."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert node.level == 0
        is_package = node.module in ("board", "pitchdog") and node.names[0].name != "open_board"
        yield from [f"{node.module}.{alias.name}" for alias in node.names] if is_package else [node.module]
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imported(child)


def imports_in(place):
    """Pairs of a file and what it imports."""
    paths = [ROOT / place] if place.endswith(".py") else sorted((ROOT / place).rglob("*.py"))
    assert paths
    return {(path.name, name) for path in paths for name in imported(ast.parse(path.read_text(encoding="utf-8")))}


def beyond(place, allowed):
    return {
        (file, name)
        for file, name in imports_in(place)
        if not any(name == package or name.startswith(package + ".") for package in allowed)
    }


def test_the_firmware_needs_only_what_every_port_has_and_the_driver_interface():
    others = beyond("firmware/pitchdog", {*ON_EVERY_PORT, "pitchdog", "board.interface"})
    assembler = {(file, "micropython") for file, _ in others if file.endswith("_thumb.py")}
    assert others - assembler == {("mcl.py", "ulab"), ("mcl.py", "numpy")}


@pytest.mark.parametrize(
    ("place", "allowed"),
    [
        ("firmware/main.py", {"board", "pitchdog"}),
        ("firmware/pitchdog_loader", {*ON_SOME_PORTS, "pitchdog_loader"}),
        ("behaviors", {"pitchdog.core", "pitchdog.behavior"}),
        ("board", {*ON_SOME_PORTS, "csi", "network", "m7", "board", "pitchdog.core"}),
    ],
)
def test_nothing_else_on_a_robot_imports_the_host_tools_or_what_lies_above_it(place, allowed):
    assert beyond(place, ON_EVERY_PORT | allowed) == set()


def test_the_real_drivers_import_no_model_of_their_devices():
    boards = {name for _, name in imports_in("board/openmv_rt1062") if name.startswith("board.")}
    assert {name.split(".")[1] for name in boards} == {"interface", "deployed", "openmv_rt1062"}


@pytest.mark.parametrize("part", [path.parent.name for path in sorted(ROOT.glob("firmware/pitchdog/*/__init__.py"))])
def test_a_part_of_the_firmware_imports_the_core_and_no_other_part(part):
    others = beyond(f"firmware/pitchdog/{part}", {"pitchdog.core", f"pitchdog.{part}"})
    assert {name for _, name in others if name.startswith("pitchdog")} == SHARED.get(part, set())


def test_only_the_overseers_use_the_wiring():
    paths = [*ROOT.glob("firmware/pitchdog/*/*.py"), *ROOT.glob("behaviors/*.py")]
    users = [
        path
        for path in paths
        if any(
            isinstance(node, ast.Attribute) and node.attr == "wiring" for node in ast.walk(ast.parse(path.read_text()))
        )
    ]
    assert {path.stem if path.parent.name == "core" else path.parent.name for path in users} == OVERSEERS | {"wiring"}


def test_a_module_holds_no_other_module_and_only_the_records_that_it_declares(workspace):
    board = FakeBoard(run_us=500_000)
    robot = Robot(load_resources(str(workspace.image), board))
    robot.scheduler.run()
    records = {id(record): name for name, record in robot.wiring.records.items()}
    for (job, _), module in robot.wiring.modules.items():
        waiting, held = [module], {}
        while waiting:
            value = waiting.pop()
            if id(value) not in held and not isinstance(value, Resources | FakeBoard | type):
                held[id(value)] = value
                parts = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else ()
                waiting += [*parts, *getattr(value, "__dict__", {}).values(), getattr(value, "__self__", None)]
        if job not in OVERSEERS:
            assert [value for value in held.values() if isinstance(value, Module)] == [module]
            declared = {*module.reads, *module.optional_reads, *module.writes}
            assert {records[key] for key in held if key in records} == declared, job
    assert {job for job, _ in robot.wiring.modules} == {job for job, _ in JOBS}


def test_the_default_solutions_need_no_ulab_and_the_one_that_does_says_so(workspace):
    command = [sys.executable, "-I", "-B", "-c", WITHOUT_ARRAYS, workspace.image]
    complaint = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    assert "InputError: locator.mcl is unavailable: " in complaint
    assert "ulab" in complaint.splitlines()[-1]


@pytest.mark.parametrize(
    ("tool", "algorithm"),
    [("see.py", "pitchdog.vision.pipeline"), ("locate", "pitchdog.world.plpdl"), ("learn", "pitchdog.motion.engine")],
)
def test_the_host_tools_run_the_firmwares_own_algorithms(tool, algorithm):
    assert algorithm in {name for _, name in imports_in(f"host_tools/pitchdog_host/{tool}")}
