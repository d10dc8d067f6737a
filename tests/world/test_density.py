"""Each operation on a density against dense numpy arithmetic."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pitchdog.world.density import POINTS, Density

GRID = np.arange(-6000, 6000, 4.0)
means, deviations = st.floats(-1500, 1500), st.floats(60, 450)


def dense(density):
    return np.array([density.at(value) for value in GRID])


def bell(mean, deviation):
    return np.exp(-(((GRID - mean) / deviation) ** 2) / 2)


def normalised(values):
    return values / (values.sum() * 4)


def distance(density, expected):
    """The share of the probability that is in the wrong place."""
    return np.abs(dense(density) - normalised(expected)).sum() * 4 / 2


def hill(mean, deviation):
    density = Density(-3000, 3000)
    density.multiply(mean, deviation)
    return density


def test_it_begins_uniform_between_its_bounds():
    density = Density(-3000, 3000)
    assert distance(density, (abs(GRID) <= 3000) * 1.0) < 0.002
    assert (density.mean, density.deviation) == pytest.approx((0, 6000 / math.sqrt(12)), abs=10)


@settings(max_examples=30)
@given(means, deviations, st.floats(-1.5, 1.5), deviations)
def test_product(mean, deviation, offset, second_deviation):
    density = hill(mean, deviation)
    second_mean = mean + offset * math.hypot(deviation, second_deviation)
    expected = dense(density) * (bell(second_mean, second_deviation) + 0.01)
    density.multiply(second_mean, second_deviation, 0.01)
    assert distance(density, expected) < 0.03


@settings(max_examples=30)
@given(means, deviations, means, deviations, st.floats(0.1, 0.9))
def test_mixture(mean, deviation, second_mean, second_deviation, share):
    density = hill(mean, deviation)
    expected = (1 - share) * dense(density) + share * normalised(bell(second_mean, second_deviation))
    density.mix(second_mean, second_deviation, share)
    assert distance(density, expected) < 0.04


@settings(max_examples=30)
@given(means, deviations, st.floats(-800, 800), st.floats(20, 400))
def test_movement_is_a_convolution(mean, deviation, step, noise):
    density = hill(mean, deviation)
    box = abs(GRID - step) <= math.sqrt(3) * noise
    expected = np.convolve(dense(density), box)[len(GRID) // 2 :][: len(GRID)]
    density.shift(step)
    density.convolve(noise)
    assert distance(density, expected) < 0.03


def test_the_strongest_mode_is_the_heaviest_not_the_highest():
    density = hill(-1000, 50)
    density.mix(1200, 300, 0.7)
    assert density.at(-1000) > density.at(1200)
    assert (density.mean, density.deviation) == pytest.approx((1200, 300), abs=25)
    assert density.share == pytest.approx(0.7, abs=0.04)


def test_a_heading_passes_through_half_a_turn():
    density = Density(-math.pi, math.pi, circular=True)
    density.multiply(3.0, 0.2)
    density.shift(0.2)
    density.convolve(0.1)
    density.multiply(3.1, math.hypot(0.2, 0.1))
    assert density.mean == pytest.approx(3.15 - math.tau, abs=0.01)
    assert density.deviation == pytest.approx(0.158, abs=0.01)


def test_a_product_with_nothing_in_common_keeps_the_belief():
    density = hill(-2000, 30)
    density.multiply(2000, 30)
    assert density.mean == pytest.approx(-2000, abs=5)


@given(st.lists(st.tuples(st.sampled_from(["multiply", "mix", "convolve"]), means, st.floats(0.01, 9000)), max_size=25))
def test_any_operations_leave_a_small_whole_density(operations):
    density = Density(-3000, 3000)
    for name, mean, deviation in operations:
        getattr(density, name)(*{"multiply": (mean, deviation), "mix": (mean, deviation, 0.5)}.get(name, (deviation,)))
        assert len(density.points()) <= POINTS
        assert math.isfinite(density.mean)
        assert density.deviation > 0
        assert 0 < density.share <= 1.01
