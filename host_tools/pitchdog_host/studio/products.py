"""The workspace's tables and image, built by one thread at a time."""

import threading
from pathlib import Path

from pitchdog_host.image.products import current_image, current_tables, rebuild_image
from pitchdog_host.studio.storage import Storage
from pitchdog_host.workspace import Workspace


class Products:
    def __init__(self, workspace: Workspace, storage: Storage) -> None:
        self._workspace, self._storage = workspace, storage
        self._turn = threading.Lock()

    def tables(self) -> Path:
        with self._turn:
            self._check()
            return current_tables(self._workspace)

    def image(self, tables: str | None = None) -> Path:
        """With the vision tables of that folder, or else the simulator's."""
        with self._turn:
            self._check()
            if tables is None:
                return current_image(self._workspace)
            return rebuild_image(
                self._workspace, self._storage.folder(tables), self._storage.path("build/studio-image")
            )

    def _check(self) -> None:
        for folder in ("tables", "motions", "board", "behaviors", "build/tables", "build/samples", "build/image"):
            self._storage.folder(folder)
