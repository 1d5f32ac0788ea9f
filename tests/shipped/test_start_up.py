import numpy as np
import pytest

import oloid
from specimens.rigs import assert_close, run


@pytest.fixture(scope="module")
def start_up():
    return run(oloid.load("tumbling-machine-start-up"), 6.0, steps=1500)


def test_it_runs_up_from_rest_to_where_the_motors_meet_the_friction(start_up):
    """Over whole turns the weights do no work, so each motor's mean torque is about its friction's."""
    assert start_up.analysis == "dynamics"
    for joint, ratio in (("G", 35), ("A", 70)):
        stall, no_load = 0.5 * ratio, 50 * np.pi / ratio
        speed = start_up[f"{joint}.velocity"]
        assert speed[0] == 0
        assert speed[750:].mean() == pytest.approx((stall - 0.4) / (stall / no_load + 0.05), rel=0.01)


def test_driving_the_machine_through_the_same_motion_takes_the_same_torques(start_up):
    drives = {
        name: {"joint": joint, "table": np.transpose([start_up.time, start_up[f"{joint}.position"]]).tolist()}
        for name, joint in (("shaft_motor", "G"), ("crank_motor", "A"))
    }
    model = start_up.model.with_changes(forces=dict.fromkeys(drives), initial=None, measures=None)
    driven = oloid.simulate(model.with_changes(drives=drives), 6.0, 1500)
    assert driven.analysis == "kinematics"
    for name, ratio in (("shaft_motor", 35), ("crank_motor", 70)):
        assert_close(driven[f"{name}.effort"][5:-5], ratio * start_up[f"{name}.effort"][5:-5], 1e-4)
