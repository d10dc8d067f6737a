"""Holds a record at given values, by switching off the job that writes it."""

import json

from pitchdog.core.errors import InputError
from pitchdog.core.geometry import Pose
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.settings import is_number
from pitchdog.core.wiring import OFF

if TYPE_CHECKING:
    from typing import Any

    from pitchdog.core.wiring import Wiring

# Without their jobs the robot would have no clock, and its joints no limits.
_VITAL = ("body", "joint_frame", "motion_state")


class Overrides:
    def __init__(self, wiring: "Wiring") -> None:
        self._wiring = wiring
        self.held: dict[str, tuple[str, str]] = {}  # by record, the job and the solution to give it back to

    def hold(self, name: str, text: str) -> None:
        """`text` is a JSON object of fields. The others keep their last values."""
        wiring = self._wiring
        if name not in wiring.records:
            raise InputError(f"there is no record '{name[:24]}'")
        if name in _VITAL:
            raise InputError(f"{name} cannot be overridden; the command `joints` poses the robot")
        try:
            given = json.loads(text)
        except (ValueError, RuntimeError):  # the second is for deep nesting
            given = None
        if not isinstance(given, dict):
            raise InputError('give the fields as a JSON object, such as {"x": 100}')
        record = wiring.records[name]
        for field in given:
            if field not in record.__dict__:
                raise InputError(f"{name} has no field '{field[:24]}'")
            given[field] = _like(getattr(record, field), given[field], f"{name}.{field}")
        for job in wiring.order:
            solution = wiring.active[job]
            if name not in self.held and name in wiring.solutions[job][wiring.defaults[job]].writes:
                self.held[name] = ([held for held in self.held.values() if held[0] == job] or [(job, solution)])[0]
                wiring.switch(job, OFF)
        for field in given:
            setattr(record, field, given[field])

    def release(self, name: str) -> None:
        if name not in self.held:
            raise InputError(f"{name[:24]} is not overridden")
        job, solution = self.held.pop(name)
        if self._wiring.active[job] == OFF and (job, solution) not in self.held.values():
            self._wiring.switch(job, solution)


def _like(old: "Any", new: "Any", place: str) -> "Any":
    """Of the old value's type, since code that counts on integers must get them."""
    if isinstance(old, Pose) and isinstance(new, dict):
        return Pose(*[_like(0.0, new.get(part, getattr(old, part)), place) for part in ("x", "y", "heading")])
    if type(old) in (int, float):
        if is_number(new):
            return type(old)(new)
        raise InputError(f"{place} must be a number")
    if type(new) is list and all([is_number(item) for item in new]):
        new = tuple(new)
    elif type(new) in (int, float) and not is_number(new):
        raise InputError(f"{place} must be a number")
    kinds = (type(old), type(new))
    if all([kind in (bool, int, float, str, tuple, type(None)) for kind in kinds]):
        if old is None or new is None or kinds[0] is kinds[1]:
            return new
        raise InputError(f"{place} must be like {json.dumps(old)}")
    raise InputError(f"{place} is not a plain value or a pose, so it cannot be set")
