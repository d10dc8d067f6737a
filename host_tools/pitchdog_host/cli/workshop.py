"""`pitchdog servos`, and the parts of `pitchdog calibrate` that need a robot."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console
from rich.table import Table

from pitchdog.core.errors import InputError
from pitchdog.core.joints import JOINTS
from pitchdog_host.cli.flash import Port
from pitchdog_host.cli.options import AsJson, print_json
from pitchdog_host.progress import note
from pitchdog_host.workshop.dialogue import ask_at_terminal

if TYPE_CHECKING:
    from pitchdog_host.flash.session import Session
    from pitchdog_host.formats.hardware import Hardware
    from pitchdog_host.workshop.links import Link

app = typer.Typer(help="Set up and check a robot's servos.", no_args_is_help=True)

Adapter = Annotated[str | None, typer.Option(help="The port of a USB servo adapter, to use in place of the board.")]
Joints = Annotated[
    list[str] | None, typer.Argument(help="Joints, or the start of their names, such as left_front; by default all.")
]


@app.command()
def setup(
    names: Joints = None,
    centre: Annotated[bool, typer.Option("--centre", help="Then hold each at its centre, to fit its limb.")] = False,
    port: Port = None,
    adapter: Adapter = None,
) -> None:
    """Give each servo, connected alone, its ID, the bus's baud and no reply delay."""
    from pitchdog_host.workshop.servo_setup import set_up_servos

    hardware, chosen = _hardware(), _choose(names)
    with _link(hardware, port, adapter) as link:
        set_up_servos(link, hardware, chosen, centre, ask_at_terminal)
    note("Connect them all, and run `pitchdog servos check`.")


@app.command()
def check(port: Port = None, adapter: Adapter = None, as_json: AsJson = False) -> None:
    """Read every servo's settings and state. Exits with 1 if the robot could not play."""
    from pitchdog_host.workshop.servo_setup import check_servos

    hardware = _hardware()
    with _link(hardware, port, adapter) as link:
        result = check_servos(link, hardware)
    if as_json:
        print_json(result)
    else:
        table = Table("Joint", "ID", "Model", "Degrees", "V", "C", "Problems", box=None)
        for row in result["servos"]:
            cells = [row.get(key, "") for key in ("joint", "id", "model", "from_centre_deg", "volts", "temperature_c")]
            table.add_row(*map(str, cells), "; ".join(row["problems"]))
        Console().print(table)
        for stray in result["strays"]:
            print(f"A servo with ID {stray['id']} at {stray['baud']} baud belongs to no joint.")
        print("All are ready." if result["ready"] else "Mend the cables, or run `pitchdog servos setup JOINT`.")
    raise typer.Exit(0 if result["ready"] else 1)


def joints(
    names: Joints = None,
    directions: Annotated[bool, typer.Option(help="Also find which way each servo turns.")] = True,
    port: Port = None,
) -> None:
    """Measure the joints' offsets and directions, by hand and with the servos limp, and store them on the robot."""
    from pitchdog_host.workshop.joints import calibrate_joints
    from pitchdog_host.workshop.links import link_through_board

    hardware, chosen = _hardware(), _choose(names)
    with _stopped(port) as board:
        link = link_through_board(board.run, hardware.bus.uart)
        stored = board.read("calibration")
        for calibration in calibrate_joints(link, hardware, stored, chosen, directions, ask_at_terminal):
            board.write("calibration", calibration)


def accelerometer(port: Port = None) -> None:
    """Find which way the accelerometer is mounted, and store that on the robot."""
    from pitchdog_host.workshop.sensors import calibrate_accelerometer

    _store(port, lambda run, hardware: calibrate_accelerometer(run, hardware, ask_at_terminal))


def battery(
    volts: Annotated[float, typer.Argument(help="What a meter reads across the battery now.")], port: Port = None
) -> None:
    """Correct the battery's reading for the divider's tolerance, and store that on the robot."""
    from pitchdog_host.workshop.sensors import calibrate_battery

    _store(port, lambda run, hardware: calibrate_battery(run, hardware, volts))


def camera(
    mains_hz: Annotated[int, typer.Option(min=50, max=60, help="Of the lamps' supply.")] = 50, port: Port = None
) -> None:
    """Measure exposure, white balance and chroma order at the venue, and store them on the robot."""
    from pitchdog_host.workshop.sensors import calibrate_camera

    _store(port, lambda run, hardware: calibrate_camera(run, hardware, mains_hz, ask_at_terminal))


def _store(port: str | None, measure: "Callable[[Callable[[str], str], Hardware], dict[str, Any]]") -> None:
    hardware = _hardware()
    with _stopped(port) as board:
        board.write("calibration", board.read("calibration") | measure(board.run, hardware))


def _choose(names: list[str] | None) -> list[str]:
    for name in names or ():
        if not any(joint.startswith(name) for joint in JOINTS):
            raise InputError(f"there is no joint '{name}'; the joints are {', '.join(JOINTS)}")
    return [joint for joint in JOINTS if joint.startswith(tuple(names or [""]))]


def _hardware() -> "Hardware":
    from pitchdog_host.formats.hardware import read_hardware
    from pitchdog_host.workspace import Workspace

    return read_hardware(Workspace())


@contextmanager
def _stopped(port: str | None) -> "Iterator[Session]":
    """It stays stopped afterwards: a restart would stand the robot up in somebody's hands."""
    from pitchdog_host.flash.session import stopped_board

    with stopped_board(port, restart=False) as board:
        yield board
    note("The robot's program stays stopped until the board is restarted.")


@contextmanager
def _link(hardware: "Hardware", port: str | None, adapter: str | None) -> "Iterator[Link]":
    from pitchdog_host.workshop.links import link_through_adapter, link_through_board

    if adapter is not None and port is not None:
        raise InputError("give --port or --adapter, not both")
    if adapter is not None:
        with link_through_adapter(adapter) as link:
            yield link
    else:
        with _stopped(port) as board:
            yield link_through_board(board.run, hardware.bus.uart)
