"""`pitchdog studio`."""

import contextlib
import errno
import secrets
import socket
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pitchdog.core.errors import InputError

if TYPE_CHECKING:
    from pitchdog_host.workspace import Workspace

_USUAL_PORT = 8765

WorkspaceFolder = Annotated[
    Path | None,
    typer.Option("--workspace", help="A folder with board/, motions/ and tables/; by default this project."),
]


def studio(
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help=f"By default {_USUAL_PORT}, or a free one if that is taken.")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page in the browser.")] = True,
    folder: WorkspaceFolder = None,
) -> None:
    """Watch, record, replay, label and edit in a browser."""
    import asyncio
    import threading
    import webbrowser

    workspace = _workspace(folder)
    # The port is open before the slow imports, so the address works from the moment that it is printed.
    with _listen(port) as listener, contextlib.suppress(KeyboardInterrupt):
        token = secrets.token_urlsafe(24)
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/?token={token}"
        print(f"The studio is at {address}", "Ctrl-C stops it.", sep="\n", flush=True)
        if browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        from pitchdog_host.studio.server import serve_until_stopped

        asyncio.run(serve_until_stopped(workspace, listener, token))


def _workspace(folder: Path | None) -> "Workspace":
    from pitchdog_host.workspace import Workspace

    if folder is None:
        return Workspace()
    for part in ("board", "motions", "tables"):
        if not (folder / part).is_dir():
            raise InputError(f"{folder}: not a workspace: it has no {part}/")
    return Workspace(folder.resolve(), folder.resolve() / "build")


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        cause = "in use" if error.errno == errno.EADDRINUSE else error.strerror
        raise InputError(f"port {port}: {cause}; give another with --port") from None
