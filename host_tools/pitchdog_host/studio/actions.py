"""Turns a service's marked methods into routes: POST /api/SERVICE/METHOD, with the arguments as a JSON object."""

import asyncio
import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from aiohttp import web
from aiohttp.typedefs import Handler
from pydantic import ConfigDict, ValidationError, validate_call

from pitchdog.core.errors import InputError
from pitchdog_host.errors import ToolFailure

Method = TypeVar("Method", bound=Callable[..., Any])
_ACTIONS: set[Callable[..., Any]] = set()


def action(method: Method) -> Method:
    _ACTIONS.add(method)
    return method


def routes_of(name: str, service: object, shorten: Callable[[str], str]) -> list[web.RouteDef]:
    """A service does one action at a time, in a thread, so that a slow one holds up no other service."""
    turn = asyncio.Lock()

    def handler_for(method: Callable[..., Any]) -> Handler:
        checked = validate_call(config=ConfigDict(allow_inf_nan=False))(method)

        async def handle(request: web.Request) -> web.Response:
            try:
                arguments = await _arguments(request)
                async with turn:
                    return web.json_response(await asyncio.to_thread(lambda: checked(**arguments)))
            except ValidationError as error:
                problem = error.errors()[0]
                message, status = f"{'.'.join(map(str, problem['loc']))}: {problem['msg']}", 400
            except (InputError, ToolFailure) as error:
                message, status = str(error), 400 if isinstance(error, InputError) else 502
            return web.json_response({"error": shorten(message)}, status=status)

        return handle

    methods = inspect.getmembers(type(service), lambda member: inspect.isfunction(member) and member in _ACTIONS)
    return [web.post(f"/api/{name}/{verb}", handler_for(getattr(service, verb))) for verb, _ in methods]


async def _arguments(request: web.Request) -> dict[str, Any]:
    try:
        arguments = await request.json() if request.can_read_body else {}
    except (ValueError, LookupError, RecursionError):
        arguments = None
    if not isinstance(arguments, dict):
        raise InputError("the request's body must be a JSON object")
    return arguments
