import json
import socket

import pytest

from helpers import assert_refused


def test_every_address_needs_the_token(studio):
    for method, path in (("GET", "/"), ("GET", "/main.js"), ("GET", "/stream"), ("POST", "/api/motion/names")):
        assert studio.request(method, path)[0] == 403
        assert studio.request(method, f"{path}?token={studio.token[:-1]}%C3%A9")[0] == 403
    assert studio.request("GET", f"/?token={studio.token}")[0] == 200


@pytest.mark.parametrize(
    ("header", "value", "status"),
    [
        ("Host", "localhost:{port}", 200),
        ("Host", "studio.example:{port}", 403),
        ("Host", "127.0.0.1:1", 403),
        ("Origin", "http://127.0.0.1:{port}", 200),
        ("Origin", "http://127.0.0.1:1", 403),
        ("Origin", "https://studio.example", 403),
        ("Origin", "null", 403),
    ],
)
def test_only_its_own_host_and_origin_are_served(studio, header, value, status):
    headers = {header: value.format(port=studio.port)}
    assert studio.request("POST", f"/api/motion/names?token={studio.token}", **headers)[0] == status


def test_the_cookie_does_not_work_from_a_page_on_another_port(studio):
    cookie = f"pitchdog-{studio.port}={studio.token}"
    assert studio.request("GET", "/main.js", Cookie=cookie, Sec_Fetch_Site="same-origin")[0] == 200
    assert studio.request("GET", "/main.js", Cookie=cookie, Sec_Fetch_Site="same-site")[0] == 403


def test_files_outside_the_workspace_are_neither_read_nor_written(studio, tmp_path):
    frame = (studio.root / "build/samples/frames/frame000.yuv").read_bytes()
    (tmp_path / "frame.yuv").write_bytes(frame)
    (studio.root / "linked").symlink_to(tmp_path)
    for folder in (str(tmp_path), f"../{tmp_path.name}", "linked", "a\0b"):
        assert "not inside the workspace" in studio.refusal("label/open", folder=folder)
        assert "not inside the workspace" in studio.refusal("label/add", folder=folder, name="new.yuv", data="")
    assert "hidden" in studio.refusal("label/add", folder=".git", name="new.yuv", data="")
    assert "name" in studio.refusal("motion/save", name="../kick", text="", revision="")
    assert studio.call("label/folders")["folders"] == []
    (studio.root / "hall").mkdir()
    (studio.root / "hall/frame.yuv").write_bytes(frame)
    (studio.root / "hall/tables").symlink_to(tmp_path)
    assert "not inside the workspace" in studio.refusal("label/open", folder="hall")
    assert [path.name for path in tmp_path.iterdir()] == ["frame.yuv"]
    assert studio.request("GET", f"/../server.py?token={studio.token}")[0] == 404


@pytest.mark.parametrize("body", ["{", "[]", '{"name": 3}', '{"name": "kick", "more": 1}', b"\xff"])
def test_a_bad_request_gets_one_message(studio, body):
    status, answer = studio.request("POST", f"/api/motion/open?token={studio.token}", body)
    assert status == 400
    assert json.loads(answer)["error"]


def test_a_port_in_use_is_refused(pitchdog):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert_refused(pitchdog("studio", "--no-browser", "--port", port), port, "in use")
