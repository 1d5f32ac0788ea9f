"""An equilibrium is where a heavily damped run ends."""

import numpy as np
import pytest

import oloid
from specimens.machines import pressed_machine
from specimens.rigs import DOWN, chain


def assert_rests_where_a_run_ends(model, duration):
    rest, run = oloid.equilibrium(model), oloid.simulate(model, duration, steps=1, tolerance=1e-8)
    for joint in model.joints:
        assert abs(run[f"{joint}.velocity"][-1]) < 1e-9
        assert rest[f"{joint}.position"][0] == pytest.approx(run[f"{joint}.position"][-1], abs=1e-5)


@pytest.mark.parametrize("seed", [*range(24), 162])
def test_a_crank_among_obstacles(seed):
    assert_rests_where_a_run_ends(pressed_machine(seed), 1e5)


@pytest.mark.parametrize("seed", [*range(10), 24, 38, 68])
def test_an_arm_with_detents_in_each_joint(seed):
    random, forces = np.random.default_rng(seed), {}
    count = 2 + seed % 2
    for n in range(count):
        at, width, size = random.uniform(-1, 1), 10 ** random.uniform(-2.5, -1), random.uniform(0, 25)
        value = f"{np.copysign(size, -at)}*exp(-((J{n}.position - {at})/{width})^2)"
        forces[f"detent{n}"] = {"type": "joint", "joint": f"J{n}", "value": value}
        forces[f"damper{n}"] = {"type": "friction", "joint": f"J{n}", "viscous": 10 ** random.uniform(3, 4)}
    assert_rests_where_a_run_ends(chain(count, gravity=DOWN, forces=forces), 1e6)
