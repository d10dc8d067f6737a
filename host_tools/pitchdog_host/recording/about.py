"""What a recording says about itself."""

import hashlib
from pathlib import Path

from pydantic import BaseModel

from pitchdog.core.manifest import MANIFEST
from pitchdog_host.files import read_bytes
from pitchdog_host.formats.descriptions import FieldDescription


class About(BaseModel):
    source: str  # for people
    robot: str  # the one that was recorded in full
    field: FieldDescription
    # Only for a simulated robot, whose every input is there from its boot on.
    runtime: str | None = None
    image: str | None = None  # see `image_digest`


def image_digest(image: Path) -> str:
    return hashlib.sha256(read_bytes(image / MANIFEST)).hexdigest()
