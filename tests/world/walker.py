"""A made-up robot for the locators' tests. It is plain MicroPython, so that it also runs on real ulab and the M7."""

import math

from pitchdog.core.geometry import Pose, wrap
from pitchdog.core.percepts import Sighting
from pitchdog.world.evidence import Evidence, Terrain

BEACONS = [(1350, 1950), (1350, -1950), (-1350, 1950), (-1350, -1950)]
LINES = [(0, 0, -1800, 1800), (1, 1800, -2700, 2700), (1, -1800, -2700, 2700)]


class Walker:
    """Walks a circle with biased odometry, and sees whichever beacon its sweeping head passes."""

    def __init__(self, solution, pose):
        self.pose, self.odometry, self.time_ms, self.state = pose, Pose(), 0, 7
        self.belief = solution(Terrain((-3000, 3000), (-2000, 2000), LINES))

    def random(self):
        self.state = self.state * 75 % 65537
        return self.state / 65537

    def sight(self, x, y):
        ahead, aside = self.pose.to_inner(x, y)
        distance, noise = math.sqrt(ahead**2 + aside**2), [3.4 * (self.random() - 0.5) for _ in range(2)]
        return Sighting(
            distance * (1 + 0.07 * noise[0]), math.atan2(aside, ahead) + 0.02 * noise[1], 0.1 * distance, 0.03
        )

    def walk(self, seconds, beacons=True, false_share=0.0, markings=False):
        for _ in range(round(10 * seconds)):
            self.time_ms += 100
            self.pose = self.pose.moved(Pose(21, 0, 0.036))
            self.odometry = self.odometry.moved(Pose(22.5, 0.6, 0.034))
            evidence = Evidence(self.odometry, self.time_ms)
            for place in BEACONS if beacons else ():
                sighting = self.sight(*place)
                if abs(sighting.bearing - 1.4 * math.sin(self.time_ms / 300)) < 0.5:
                    is_false = self.random() < false_share
                    evidence.landmarks.append((BEACONS[int(4 * self.random())] if is_false else place, sighting))
            if markings:
                evidence.corners.append(([(0, 1800), (0, -1800)], self.sight(0, 1800)))
                evidence.lines.append((self.sight(0, self.pose.y + 700), self.sight(0, self.pose.y - 700)))
            for _ in self.belief.update(evidence):
                pass

    def error(self):
        """In mm, with a radian counting as a metre."""
        believed = self.belief.pose()
        turned = 1000 * wrap(believed.heading - self.pose.heading)
        return math.sqrt((believed.x - self.pose.x) ** 2 + (believed.y - self.pose.y) ** 2 + turned**2)
