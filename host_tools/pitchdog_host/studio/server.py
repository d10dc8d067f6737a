"""Puts the studio's services and page behind its guard, on loopback."""

import asyncio
import importlib.util
import mimetypes
import signal
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler

from pitchdog_host.studio.actions import routes_of
from pitchdog_host.studio.guards import guard
from pitchdog_host.studio.labeller import Labeller
from pitchdog_host.studio.motion_editor import MotionEditor
from pitchdog_host.studio.playbook_editor import PlaybookEditor
from pitchdog_host.studio.products import Products
from pitchdog_host.studio.storage import Storage
from pitchdog_host.studio.stream import Stream
from pitchdog_host.studio.table_trial import TableTrial
from pitchdog_host.studio.watcher import Watcher
from pitchdog_host.workspace import Workspace

_PAGE = Path(__file__).parent / "page"
_LARGEST_REQUEST = 32 << 20


@asynccontextmanager
async def serving(workspace: Workspace, listener: socket.socket, token: str) -> AsyncIterator[None]:
    storage = Storage(workspace.root)
    products = Products(workspace, storage)
    labeller = Labeller(workspace, storage, products)
    watcher = Watcher(workspace, storage, products, labeller)
    services = {
        "watch": watcher,
        "playbook": PlaybookEditor(workspace, storage, products),
        "label": labeller,
        "table": TableTrial(workspace, labeller),
        "motion": MotionEditor(workspace, storage),
    }
    app = web.Application(middlewares=[guard(token, listener.getsockname()[1])], client_max_size=_LARGEST_REQUEST)
    for name, service in services.items():
        app.add_routes(routes_of(name, service, storage.shorten))
    app.add_routes(web.get(address, _sender(path)) for address, path in _page_files().items())

    async def stream(request: web.Request) -> web.WebSocketResponse:
        return await Stream(watcher).serve(request)

    app.router.add_get("/stream", stream)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        await web.SockSite(runner, listener).start()
        yield
    finally:
        watcher.close()  # first, since it finishes a recording
        await runner.cleanup()


async def serve_until_stopped(workspace: Workspace, listener: socket.socket, token: str) -> None:
    stopped = asyncio.Event()
    with suppress(NotImplementedError):  # on Windows
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stopped.set)
    async with serving(workspace, listener, token):
        await stopped.wait()


def _page_files() -> dict[str, Path]:
    """A fixed list, so that no address is ever turned into a path."""
    files = {f"/{path.relative_to(_PAGE).as_posix()}": path for path in _PAGE.rglob("*.*")}
    plotly = importlib.util.find_spec("plotly")
    assert plotly is not None
    return files | {
        "/": _PAGE / "index.html",
        "/plotly.js": Path(str(plotly.origin)).parent / "package_data" / "plotly.min.js",
    }


def _sender(path: Path) -> Handler:
    # Some Windows machines call .js plain text, which a browser will not run as a module.
    kind = "text/javascript" if path.suffix == ".js" else mimetypes.guess_type(path)[0]

    async def send(request: web.Request) -> web.FileResponse:
        return web.FileResponse(path, headers={"Content-Type": f"{kind}; charset=utf-8"})

    return send
