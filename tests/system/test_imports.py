import ast

import pytest

from pitchdog_host.image.compiler import firmware_sources

ON_EVERY_PORT = {"array", "binascii", "gc", "hashlib", "json", "math", "os", "struct", "sys", "pitchdog"}
ONLY_FOR_TYPES = {"typing", "collections", "board"}


@pytest.mark.parametrize("name", [name for name in firmware_sources() if name.startswith("pitchdog/")])
def test_firmware_imports_only_what_a_robot_has(name):
    def imported(nodes):
        for node in nodes:
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield "pitchdog" if node.module == "board.interface" else node.module.split(".")[0]

    tree = ast.parse(firmware_sources()[name].read_text())
    allowed = ON_EVERY_PORT | ({"micropython"} if name.endswith("_thumb.py") else set())
    assert set(imported(tree.body)) <= allowed
    assert set(imported(ast.walk(tree))) <= allowed | ONLY_FOR_TYPES | (
        {"ulab", "numpy"} if name.endswith("mcl.py") else set()
    )
