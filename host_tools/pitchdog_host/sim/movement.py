"""The scenarios that try the legs: `walk`, `getup` and `kick`."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from pitchdog.core.geometry import Pose, wrap
from pitchdog.core.ticks import TICK_MS
from pitchdog_host.progress import track
from pitchdog_host.sim.referee import knock_over
from pitchdog_host.sim.simulation import Setup, Simulation

# Beside the field, where the same floor goes on without goals to walk into.
_OPEN_GROUND = Pose(0, 30_000, 0)
_SETTLING_MS = 800
_TOP_SPEED_MS = 15_000
_ASKING_TOO_MUCH = 5000  # mm/s; a hundredth of it is rad/s
_DIRECTIONS = {
    "forward_mm_s": (1, 0, 0),
    "backward_mm_s": (-1, 0, 0),
    "sideways_mm_s": (0, 1, 0),
    "turn_deg_s": (0, 0, 0.01),
}
_ODOMETRY_MM = 2000
_GET_UP_MS = 15_000
_STANDING_MS = 1000
_KICK_TRIES = 10
_APPROACH_MS = 30_000
_ROLLING_MS = 4500


def _begin_blind(setup: Setup, random: np.random.Generator, **settings: str) -> Simulation:
    """One robot that does only what it is told, and needs no pictures for that."""
    solutions = {"behavior": "off", "vision": "off"} | setup.solutions
    simulation = Simulation(replace(setup, solutions=solutions), [{"team": "red", **settings}], random)
    simulation.photograph = lambda _: b""
    simulation.is_watched = True
    simulation.robots[0].body.place(_OPEN_GROUND)
    return simulation


def _walk(simulation: Simulation, velocity: tuple[float, float, float], duration_ms: int) -> tuple[Pose, float]:
    """Returns the step from start to end, and the whole angle turned."""
    robot = simulation.robots[0]
    robot.outbox["walk"] = velocity
    start, turned = robot.body.pose, 0.0
    for _ in range(duration_ms // TICK_MS):
        before = robot.body.pose.heading
        simulation.tick()
        turned += wrap(robot.body.pose.heading - before)
    return start.step_to(robot.body.pose), turned


class _FallCounter:
    def __init__(self) -> None:
        self.falls = 0
        self._is_down = False

    def __call__(self, simulation: Simulation) -> None:
        is_down = simulation.robots[0].body.has_fallen
        self.falls += is_down and not self._is_down
        self._is_down = is_down


def play_walk(setup: Setup, seed: int, gait: str) -> dict[str, Any]:
    """Each top speed is the straight-line distance in 15 s from standstill. Then odometry is tried over 2 m."""
    random = np.random.default_rng(seed)
    result: dict[str, Any] = {"seed": seed}
    with _begin_blind(setup, random, gait=gait) as simulation:
        simulation.observers.append(counter := _FallCounter())
        hand = random.choice([-1, 1])
        for name, (forward, left, turn) in track(list(_DIRECTIONS.items()), "Walking at top speed"):
            _walk(simulation, (0, 0, 0), _SETTLING_MS)
            velocity = (
                _ASKING_TOO_MUCH * forward,
                _ASKING_TOO_MUCH * left * int(hand),
                _ASKING_TOO_MUCH * turn * int(hand),
            )
            step, turned = _walk(simulation, velocity, _TOP_SPEED_MS)
            result[name] = round(
                (math.degrees(abs(turned)) if turn else math.hypot(step.x, step.y)) * 1000 / _TOP_SPEED_MS, 1
            )
        bearings = np.arange(8) * math.pi / 4 + random.uniform(0, math.pi / 4) * (np.arange(8) % 2)
        errors = [_odometry_error(simulation, bearing, random.uniform(150, 550)) for bearing in bearings]
        result |= {"odometry_error_mean": round(float(np.mean(errors)), 3), "odometry_error_max": round(max(errors), 3)}
        return result | {"falls": counter.falls, "runtime": simulation.robots[0].process.runtime}


def _odometry_error(simulation: Simulation, bearing: float, speed: float) -> float:
    """From standstill to standstill: how far the counted end is from the true one, as a share of the way."""
    robot = simulation.robots[0]
    _walk(simulation, (0, 0, 0), _SETTLING_MS)
    start, counted_start = robot.body.pose, Pose(*robot.process.telemetry["odometry"])
    deadline = simulation.time_ms + 40_000
    while (
        math.dist((start.x, start.y), (robot.body.pose.x, robot.body.pose.y)) < _ODOMETRY_MM
        and simulation.time_ms < deadline
    ):
        _walk(simulation, (speed * math.cos(bearing), speed * math.sin(bearing), 0), 10 * TICK_MS)
    _walk(simulation, (0, 0, 0), _SETTLING_MS)
    true, counted = start.step_to(robot.body.pose), counted_start.step_to(Pose(*robot.process.telemetry["odometry"]))
    return math.dist((true.x, true.y), (counted.x, counted.y)) / max(math.hypot(true.x, true.y), 1)


def play_getup(setup: Setup, seed: int, side: str | None = None) -> dict[str, Any]:
    """The robot is up once it is upright and its get-up has ended, if it then stays so for a second."""
    random = np.random.default_rng(seed)
    with _begin_blind(setup, random) as simulation:
        robot = simulation.robots[0]
        _walk(simulation, (random.uniform(-150, 300), random.uniform(-100, 100), 0), int(random.uniform(1000, 1500)))
        side = side or str(random.choice(["left", "right", "back"]))
        knock_over(robot.body, side, random)
        fell_ms = down_ms = simulation.time_ms
        while simulation.time_ms - down_ms < _STANDING_MS and simulation.time_ms - fell_ms < _GET_UP_MS:
            simulation.tick()
            if robot.body.up[2] < 0.9 or robot.process.telemetry["motion"] is not None:
                down_ms = simulation.time_ms
        is_up = simulation.time_ms - down_ms >= _STANDING_MS
        return {
            "seed": seed,
            "side": side,
            "up": is_up,
            "seconds": (down_ms - fell_ms) / 1000,
            "runtime": robot.process.runtime,
        }


def play_kick(setup: Setup, seed: int, kick: str) -> dict[str, Any]:
    """Ten times, the robot walks up to a ball in its own half and kicks at the far goal."""
    random = np.random.default_rng(seed)
    tries = [_try_kick(setup, random, kick) for _ in track(range(_KICK_TRIES), "Kicking")]
    good = sum(one["distance_mm"] > 1000 and abs(one["off_goal_deg"]) <= 15 for one in tries)
    (runtime,) = {one.pop("runtime") for one in tries}
    return {"seed": seed, "kick": kick, "good": good, "tries": tries, "runtime": runtime}


def _try_kick(setup: Setup, random: np.random.Generator, kick: str) -> dict[str, Any]:
    # No frames are drawn while the ball rolls, which the supervisor would report.
    with Simulation(setup, [{"team": "red", "kick": kick, "solutions": {"supervisor": "off"}}], random) as simulation:
        simulation.is_watched = True
        robot, physics = simulation.robots[0], simulation.physics
        ball = Pose(random.uniform(-1400, -400), random.uniform(-600, 600), random.uniform(-math.pi, math.pi))
        physics.place_ball(ball.x, ball.y)
        robot.body.place(ball.moved(Pose(-random.uniform(600, 1000), 0, random.uniform(-0.5, 0.5))))
        while robot.process.telemetry.get("motion") != kick and simulation.time_ms < _APPROACH_MS:
            simulation.tick()
        start, heading = physics.ball, robot.body.pose.heading
        robot.outbox["switch"] = ["behavior", "off"]
        simulation.photograph = lambda _: b""
        for _ in range(_ROLLING_MS // TICK_MS):
            simulation.tick()
        direction = math.atan2(physics.ball[1] - start[1], physics.ball[0] - start[0])
        to_goal = math.atan2(-start[1], physics.field.size_mm[0] / 2 - start[0])
        return {
            "distance_mm": round(math.dist(start, physics.ball)),
            "direction_deg": round(math.degrees(wrap(direction - heading))),
            "off_goal_deg": round(math.degrees(wrap(direction - to_goal))),
            "runtime": robot.process.runtime,
        }
