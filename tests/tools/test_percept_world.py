import json
import socket
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from pitchdog_host.sim.percept_world import PerceptWorld
from pitchdog_host.sim.quick import play_quick
from pitchdog_host.sim.text_server import TextSession, serve


def test_a_quick_tour_stays_located(workspace):
    result = play_quick(workspace, 1, "plpdl", 0.0)
    assert result["mean_error_mm"] < 200, json.dumps(result)


def test_a_client_walks_and_is_told_of_bad_messages(workspace):
    session = TextSession(PerceptWorld(workspace, np.random.default_rng(1)))
    assert session.hear("(param_walk 200 0 0)") is None
    assert session.hear("(param_walk fast)") == "(error bad-message)"
    for _ in range(30):
        session.advance()
    assert 150 < session.world.odometry.x < 250


def test_the_server_talks_only_to_a_client_that_has_connected(workspace):
    with (
        socket.socket(type=socket.SOCK_DGRAM) as listener,
        socket.socket(type=socket.SOCK_DGRAM) as client,
        ThreadPoolExecutor() as threads,
    ):
        listener.bind(("127.0.0.1", 0))
        client.settimeout(30)
        client.connect(listener.getsockname())
        client.send(b"(move_head 10 0)")
        client.send(b"(init)")
        threads.submit(serve, listener, lambda: PerceptWorld(workspace, np.random.default_rng(1)), 2)
        answers = [client.recv(4096).decode() for _ in range(4)]
    assert answers[:3] == ["(error not-connected)", "(connect)", "(sense 1 (h 0 0))"]
    assert answers[3].startswith("(see 1")
