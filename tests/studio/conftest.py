import http.client
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

from helpers import copy_products, skip_except_in_ci
from pitchdog_host.scaffold import create_workspace

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
PATIENCE_MS = 120_000


class Refused(Exception):
    pass


class Studio:
    """The real command, on a copy of the workspace."""

    def __init__(self, root):
        self.root = root
        command = [sys.executable, "-m", "pitchdog_host", "studio", "--no-browser", "--port", "0", "--workspace", root]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.address = self.process.stdout.readline().split()[-1]
        self.port = urlsplit(self.address).port
        self.token = parse_qs(urlsplit(self.address).query)["token"][0]

    def request(self, method, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=180)
        try:
            connection.request(method, path, body, {name.replace("_", "-"): text for name, text in headers.items()})
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def call(self, action, /, **values):
        status, body = self.request("POST", f"/api/{action}", json.dumps(values), Authorization=f"Bearer {self.token}")
        assert status in (200, 400), body
        if status == 400:
            raise Refused(json.loads(body)["error"])
        return json.loads(body)

    def refusal(self, action, /, **values):
        with pytest.raises(Refused) as caught:
            self.call(action, **values)
        return str(caught.value)


@pytest.fixture(scope="module")
def studio(workspace, tmp_path_factory):
    root = create_workspace(tmp_path_factory.mktemp("workspace")).root
    copy_products(workspace, root)
    running = Studio(root)
    with running.process:
        yield running
        running.process.terminate()
    assert running.process.returncode == 0


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, [os.environ.get("PITCHDOG_BROWSER", ""), *BROWSERS])), None)
    if program is None:
        skip_except_in_ci("there is no Chromium on PATH; install it, or name one in PITCHDOG_BROWSER")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=[*QUIET.split(), "--disable-sync"])


@pytest.fixture
def page(browser, studio, request):
    """Fails the test if a script fails, or if the page asks for anything from elsewhere."""
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    page.set_default_timeout(PATIENCE_MS)
    faults = []
    own = (f"http://127.0.0.1:{studio.port}/", "data:", "blob:")
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
    yield page
    if folder := os.environ.get("PITCHDOG_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{request.node.name}.png"))
    page.close()
    assert not faults
