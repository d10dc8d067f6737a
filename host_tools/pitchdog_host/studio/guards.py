"""Lets in only the page that was opened with this run's token."""

import hmac

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

_HEADERS = {
    # Plotly writes style elements. No script runs but our own files, whatever text reaches the page.
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


def guard(token: str, port: int) -> Middleware:
    # A name that merely resolves to this machine is how another site would get past the browser's own rules.
    hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}
    cookie = f"pitchdog-{port}"

    def is_token(given: str) -> bool:
        return given.isascii() and hmac.compare_digest(given, token)

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        headers = request.headers
        host = headers.get("Host", "").lower()
        if host not in hosts:
            raise web.HTTPForbidden(text="The studio answers only as 127.0.0.1 or localhost.")
        if headers.get("Origin", f"http://{host}") != f"http://{host}":
            raise web.HTTPForbidden(text="The studio answers only its own page.")
        is_in_address = is_token(request.query.get("token", ""))
        # The browser also sends the cookie for pages on this machine's other ports.
        is_own_page = headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
        if not (
            is_in_address
            or is_token(headers.get("Authorization", "").removeprefix("Bearer "))
            or (is_own_page and is_token(request.cookies.get(cookie, "")))
        ):
            raise web.HTTPForbidden(text="Open the address that `pitchdog studio` printed, with its token.")
        response = await handler(request)
        if not response.prepared:
            response.headers.update(_HEADERS)
            if is_in_address:
                response.set_cookie(cookie, token, httponly=True, samesite="Strict")
        return response

    return check
