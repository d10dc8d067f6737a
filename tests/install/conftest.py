import shutil

import pytest

from pitchdog_host.scaffold import create_workspace
from pitchdog_host.workspace import WORKSPACE_VARIABLE


@pytest.fixture(autouse=True)
def nowhere(monkeypatch, tmp_path):
    """As a new user: in some folder, with no workspace named."""
    monkeypatch.delenv(WORKSPACE_VARIABLE)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def team(tmp_path):
    return create_workspace(tmp_path / "our équipe")


@pytest.fixture
def lend_build(workspace):
    """Saves the time of making the checkout's tables and bytecode again. What does not fit is still rebuilt."""

    def lend(build):
        for part in ("compiled", "tables"):
            shutil.copytree(workspace.build / part, build / part)
        shutil.copy(workspace.build / "tables.sources", build)

    return lend


@pytest.fixture
def built_team(team, lend_build):
    lend_build(team.build)
    return team
