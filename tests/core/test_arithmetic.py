import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchdog.core.fixed import ONE, arctangent, cosine, sine, square_root
from pitchdog.core.geometry import Pose, wrap

poses = st.builds(Pose, st.floats(-5000, 5000), st.floats(-5000, 5000), st.floats(-3.1, 3.1))


@given(st.integers(-7000, 7000))
def test_sine_and_cosine(angle):
    assert sine(angle) / ONE == pytest.approx(math.sin(angle / 1000), abs=7e-4)
    assert cosine(angle) / ONE == pytest.approx(math.cos(angle / 1000), abs=9e-4)


@given(st.integers(-65535, 65535), st.integers(-65535, 65535))
def test_arctangent(y, x):
    assert arctangent(y, x) == pytest.approx(1000 * math.atan2(y, x), abs=0.7)


@given(st.integers(0, 2**30 - 1))
def test_square_root(value):
    assert square_root(value) == math.isqrt(value)


@given(poses, poses)
def test_a_step_between_poses_leads_from_one_to_the_other(start, end):
    reached = start.moved(start.step_to(end))
    assert (reached.x, reached.y, wrap(reached.heading - end.heading)) == pytest.approx((end.x, end.y, 0), abs=1e-6)
