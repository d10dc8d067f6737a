"""Turns an MRCLAM log into evidence for the firmware's locators.

The constants describe that data set's robots and cameras, as odometry trim and range curves describe ours. They were
measured against the motion capture of four runs, and are the same for every run.
"""

import math

import numpy as np
from numpy.typing import NDArray

from pitchdog.core.geometry import Pose
from pitchdog.core.percepts import Sighting
from pitchdog.world.evidence import Evidence, Terrain
from pitchdog_host.formats.mrclam import Log
from pitchdog_host.formats.recordings import Course, collector_paused

# The log holds commands, which the wheels follow late and not quite in full.
_COMMAND_DELAY_S = 0.22
_SPEED_GAIN = 0.92
_TURN_GAIN = 0.95
_FASTEST = (2.0, 10.0)  # m/s and rad/s; a command beyond these is garbled
_STALE_S = 10.0  # a command is not followed for longer than this
# The range is the depth along the camera's axis, taken from the barcode's height, and a little long.
_RANGE_GAIN = 0.975
_RANGE_OFFSET_MM = -33.0
_WIDEST_BEARING = 1.2
_FARTHEST_M = 30.0
_MARGIN_MM = 3000.0  # round the landmarks
_ROW_S = 0.125


def _terrain(log: Log) -> Terrain:
    places = 1000 * np.array(list(log.landmarks.values()))
    (left, bottom), (right, top) = (
        (places.min(axis=0) - _MARGIN_MM).tolist(),
        (places.max(axis=0) + _MARGIN_MM).tolist(),
    )
    terrain = Terrain((left, right), (bottom, top), [])
    terrain.position_errors = (70.0, 10.0, 8.0)
    terrain.heading_errors = (0.07, 0.08, 0.012)
    terrain.memory_ms = terrain.repeat_ms = 15_000  # sightings can be sparse, and false ones are rare
    terrain.widest_object = 600.0  # the barcodes stand in clusters
    return terrain


def _dead_reckoning(log: Log, times: NDArray[np.float64]) -> list[Pose]:
    commands = log.odometry[(abs(log.odometry[:, 1:]) <= _FASTEST).all(axis=1)]
    if not len(commands):
        return [Pose()] * len(times)
    starts = commands[:, 0] + _COMMAND_DELAY_S
    moments = np.union1d(times, starts[starts < times[-1]])
    current = np.searchsorted(starts, moments[:-1], side="right") - 1
    seconds = np.diff(moments) * ((current >= 0) & (moments[:-1] - starts[current] < _STALE_S))
    distances, turns = 1000 * _SPEED_GAIN * commands[current, 1] * seconds, _TURN_GAIN * commands[current, 2] * seconds
    headings = np.cumsum(turns)
    steps = [distances * np.cos(headings - turns / 2), distances * np.sin(headings - turns / 2), turns]
    poses = np.vstack([np.zeros(3), np.cumsum(np.transpose(steps), axis=0)])
    return [Pose(*pose) for pose in poses[np.searchsorted(moments, times)].tolist()]


def _sighting(depth_m: float, bearing: float) -> Sighting:
    distance = _RANGE_GAIN * 1000 * depth_m / math.cos(bearing) + _RANGE_OFFSET_MM
    # Wider than one sighting's scatter, since the next ones repeat most of its error.
    return Sighting(distance, bearing, 30 + 0.025 * distance, 0.025)


@collector_paused()
def course_of(log: Log) -> Course:
    """With a moment at each time with sightings, and on a steady grid between them."""
    start, end = log.odometry[0, 0], log.odometry[-1, 0]
    usable = [
        row
        for row in log.sightings.tolist()
        if row[1] in log.landmarks
        and 0.1 < row[2] < _FARTHEST_M
        and abs(row[3]) < _WIDEST_BEARING
        and start <= row[0] <= end
    ]
    times = np.union1d(np.arange(start, end + _ROW_S, _ROW_S), [row[0] for row in usable])
    moments = {
        time: Evidence(pose, round(1000 * (time - start)))
        for time, pose in zip(times.tolist(), _dead_reckoning(log, times), strict=True)
    }
    for time, barcode, depth, bearing in usable:
        x, y = log.landmarks[barcode]
        moments[time].landmarks.append(((1000 * x, 1000 * y), _sighting(depth, bearing)))
    return Course(_terrain(log), list(moments.items()), list(log.landmarks.values()), log.truth)
