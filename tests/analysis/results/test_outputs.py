"""Outputs that are derived from others, and asking for one that does not exist."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import oloid
from specimens.linkages import SHAKER, build, coupler_end, four_bar


def test_analogues_do_not_depend_on_the_drive_law():
    steady = oloid.simulate(build(four_bar(speed=1.0)), duration=1.0, steps=1)
    law = {"motor": {"joint": "O", "position": "0.3*t + 0.7*t^2"}}
    uneven = oloid.simulate(build(four_bar(), drives=law), duration=1.0, steps=1)
    for analogue, rate in (("C.acceleration_analogue", "C.acceleration"), ("rocker.B.dy", "rocker.B.vy")):
        assert_allclose(uneven[analogue], steady[rate], rtol=1e-11)


def test_transmission_angle():
    result = oloid.simulate(build(four_bar()), steps=9)
    end = coupler_end(0.4, 0.1, 0.35, 0.3, result["O.position"])
    between = abs(np.angle((end - 0.1 * np.exp(1j * result["O.position"])) / (end - 0.4)))
    assert_allclose(result["B.transmission_angle"], np.minimum(between, math.pi - between), atol=1e-12)


def test_an_unknown_output_gets_a_suggestion():
    with pytest.raises(oloid.InputError, match="S.position"):
        oloid.simulate(build(SHAKER))["S.positon"]
