"""`pitchdog studio`, `pitchdog record` and `pitchdog replay`."""

import contextlib
import errno
import secrets
import socket
from pathlib import Path
from typing import Annotated

import typer

from pitchdog.core.errors import InputError
from pitchdog_host.cli.options import AsJson, ImageFolder, Seed, WorkspaceFolder, print_result
from pitchdog_host.progress import track

_USUAL_PORT = 8765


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

    from pitchdog_host.workspace import Workspace

    workspace = Workspace()
    workspace.require_writable()
    # The port is open before the slow imports, so the address works from the moment that it is printed.
    with _listen(port) as listener, contextlib.suppress(KeyboardInterrupt):
        token = secrets.token_urlsafe(24)
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/?token={token}"
        print(f"The studio is at {address}", "Ctrl-C stops it.", sep="\n", flush=True)
        if browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        from pitchdog_host.studio.server import serve_until_stopped

        asyncio.run(serve_until_stopped(workspace, listener, token))


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        cause = "in use" if error.errno == errno.EADDRINUSE else error.strerror
        raise InputError(f"port {port}: {cause}; give another with --port") from None


def record(
    out: Annotated[Path, typer.Argument(help="The .mcap file to make.")],
    seconds: Annotated[int, typer.Option(min=1, max=14_400)] = 60,
    players: Annotated[int, typer.Option(min=0, max=4, help="A side, in the simulator; 0 is one robot alone.")] = 0,
    seed: Seed = 1,
    port: Annotated[str | None, typer.Option(help="Record the real robot on this serial port instead.")] = None,
    image: ImageFolder = None,
) -> None:
    """Record a simulated or a real robot, for the studio and for `replay`. Ctrl-C ends it early."""
    from pitchdog_host.debug.lines import SerialLine
    from pitchdog_host.image.products import current_image
    from pitchdog_host.studio.sources.connected import Connected
    from pitchdog_host.studio.sources.simulated import Plan, Simulated
    from pitchdog_host.workspace import Workspace

    if out.exists():
        raise InputError(f"{out}: exists already")
    workspace, plan = Workspace(), Plan(players=players, seed=seed, minutes=max(20, seconds / 60))
    live = (
        Connected(SerialLine(port), workspace.field)
        if port
        else Simulated(workspace, image or current_image(workspace), plan)
    )
    with contextlib.closing(live), contextlib.suppress(KeyboardInterrupt):
        live.record(out)
        assert live.recorder is not None
        for second in track(range(1, seconds + 1), f"Recording {live.watched}"):
            while live.recorder.duration_ms < 1000 * second:
                live.step()
    print(f"Wrote {out}: {out.stat().st_size / 1e6:.1f} MB.")


def replay(
    recording: Annotated[Path, typer.Argument(help="An .mcap file from the studio or from `record`.")],
    image: ImageFolder = None,
    as_json: AsJson = False,
) -> None:
    """Feed a recording's inputs to the firmware again. Exits with 1 if the outputs differ."""
    from pitchdog_host.image.products import current_image
    from pitchdog_host.recording.reader import Recording
    from pitchdog_host.recording.replay import Replay
    from pitchdog_host.workspace import Workspace

    Recording(recording).close()  # before the wait for the image
    trial = Replay(recording, image or current_image(Workspace()))
    shares = trial.run()
    for percent in track(range(1, 101), "Replaying"):
        while next(shares, 2) < (percent / 100 if percent < 100 else 2):
            pass
    report = trial.report()
    what = "outputs" if report["is_exact"] else "frames of a real robot"
    verdict = "the same" if report["is_same"] else "they differ"
    lines = [f"Compared {report['compared']} {what}, over {report['seconds']:g} s: {verdict}."]
    for spans in report["differences"].values():
        first = "{field} was {recorded} and is now {replayed}".format(**spans[0])
        lines.append(f"From {spans[0]['start_ms'] / 1000:.3f} s: {first}")
    if report["is_cut_short"]:
        lines.append("The recording was cut short, and was replayed up to the cut.")
    print_result(report, as_json, "\n".join(lines))
    if not report["is_same"]:
        raise typer.Exit(1)
