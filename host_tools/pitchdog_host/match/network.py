"""The wireless network between robots and referee. It runs on the simulation's clock, so that a match repeats."""

import heapq
from dataclasses import dataclass
from itertools import count

import numpy as np

from pitchdog.team.game_packets import GAME_PORT
from pitchdog_host.sim.simulation import Simulation

REFEREE = "referee"  # its address; a robot's is "robot" and its index


@dataclass
class Radio:
    loss: float = 0.05  # of the datagrams, for each receiver apart
    delay_ms: int = 40  # varied by a tenth either way
    is_cut: bool = False  # teammates hear nothing of each other; the referee still gets through


class Network:
    def __init__(self, simulation: Simulation, radio: Radio, random: np.random.Generator) -> None:
        self.radio = radio
        self.deaf: set[int] = set()  # robots whose own radio is cut
        self._simulation, self._random = simulation, random
        self._ports: list[list[int]] = [[] for _ in simulation.robots]
        self._in_flight: list[tuple[float, int, int, tuple[int, str, str]]] = []
        self._serial = count()

    def broadcast(self, port: int, data: bytes, sender: str = REFEREE) -> None:
        radio = self.radio
        for index, ports in enumerate(self._ports):
            is_cut = port != GAME_PORT and (radio.is_cut or index in self.deaf)
            if port in ports and sender != f"robot{index}" and not is_cut and self._random.random() >= radio.loss:
                arrival = self._simulation.time_ms + radio.delay_ms * self._random.uniform(0.9, 1.1)
                heapq.heappush(self._in_flight, (arrival, next(self._serial), index, (port, data.hex(), sender)))

    def exchange(self) -> list[bytes]:
        """After each tick. Returns what the robots have sent to the referee."""
        robots, for_referee = self._simulation.robots, []
        for index, robot in enumerate(robots):
            if reply := robot.process.last_reply:
                self._ports[index] = reply.get("ports", self._ports[index])
                for port, data, address in reply.get("datagrams", ()):
                    if address == REFEREE:
                        for_referee.append(bytes.fromhex(data))
                    elif index not in self.deaf:
                        self.broadcast(port, bytes.fromhex(data), f"robot{index}")
        while self._in_flight and self._in_flight[0][0] <= self._simulation.time_ms:
            *_, index, datagram = heapq.heappop(self._in_flight)
            if robots[index].failure is None:
                robots[index].outbox.setdefault("datagrams", []).append(datagram)
        return for_referee
