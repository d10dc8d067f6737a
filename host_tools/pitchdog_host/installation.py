"""Where Pitchdog's own files are, in a checkout or as a wheel installs them, and where it may write for a user."""

from pathlib import Path

import pitchdog

_IN_A_WHEEL = Path(__file__).resolve().with_name("shipped")

IS_CHECKOUT = not _IN_A_WHEEL.is_dir()
# Laid out as the checkout is: board/, firmware/main.py, and the workspace that a new one is copied from.
SHIPPED = _IN_A_WHEEL.parents[2] if IS_CHECKOUT else _IN_A_WHEEL
BOARD = SHIPPED / "board"
MAIN = SHIPPED / "firmware" / "main.py"
FIRMWARE = Path(pitchdog.__file__).resolve().parents[1]  # holds the packages pitchdog and pitchdog_loader


def version() -> str:
    import importlib.metadata

    return importlib.metadata.version("pitchdog")


def user_cache() -> Path:
    """For what can be built again. Each release has its own."""
    import platformdirs

    return platformdirs.user_cache_path("pitchdog", appauthor=False, version=version())


def user_data() -> Path:
    import platformdirs

    return platformdirs.user_data_path("pitchdog", appauthor=False)
