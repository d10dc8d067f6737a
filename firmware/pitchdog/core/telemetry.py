"""Tells whoever is watching what the robot believes."""

from pitchdog.core.models import BallModel
from pitchdog.core.module import Module
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.plain import Describer, describe_evidence
from pitchdog.core.records import BehaviorState, Body, Collision, Location, MotionState, Percepts

if TYPE_CHECKING:
    from typing import Any


def describe_play(records: "dict[str, Any]") -> "dict[str, Any]":
    """A robot's part in a match, in brief."""
    assignment, location = records["assignment"], records["location"]
    pose = location.pose_at(records["motion_state"].odometry())
    return {
        "state": records["behavior_state"].state,
        "stop_reason": records["condition"].reason,
        "role": assignment.role,
        "slot": assignment.slot,
        "formation": assignment.formation,
        "pose": (round(pose.x), round(pose.y), round(pose.heading, 2)),
        "confidence": round(location.confidence, 2),
        "ball_age_ms": records["ball"].age_ms(records["body"].time_ms),
        "attack": records["strategy"].attack,
        "dropped": records["links"].dropped,
    }


class Telemetry(Module):
    reads = ("body", "percepts", "location", "ball", "behavior_state", "motion_state", "collision")
    priority = 6
    budget_us = 2500

    body: Body
    percepts: Percepts
    location: Location
    ball: BallModel
    behavior_state: BehaviorState
    motion_state: MotionState
    collision: Collision

    def update(self) -> None:
        board, percepts = self.resources.board, self.percepts
        if not board.is_watched:
            return
        odometry = self.motion_state.odometry()
        pose = self.location.pose_at(odometry)
        board.report(
            {
                "state": self.behavior_state.state,
                "pose": (pose.x, pose.y, pose.heading),
                "odometry": (odometry.x, odometry.y, odometry.heading),
                "motion": self.motion_state.playing,
                "is_colliding": self.collision.is_colliding,
                "confidence": self.location.confidence,
                "ball": odometry.to_inner(self.ball.x, self.ball.y),
                "ball_age_ms": self.body.time_ms - self.ball.seen_ms,
                "evidence": describe_evidence(self.location.evidence),
                "frame_ms": percepts.time_ms,
                "percepts": Describer().findings(percepts),
            }
        )
