"""Narrow, smooth bumps in a position, met while the motion gives no reason for short steps."""

import math

import pytest
from scipy.integrate import quad

import oloid
from specimens.rigs import block, build, hinge, pushed, rotor, slide

ARCTANGENT_BUMP = quad(
    lambda x: (math.atan(x + 15) - math.atan(x - 15)) ** 4,
    -1e4,
    1e4,
    points=[-100, -15, 15, 100],
    epsrel=1e-12,
    limit=500,
)[0]
# Each with its integral over X.
BUMPS = {
    "exp(-X^2)": math.sqrt(math.pi),
    "2^(-X^2)": math.sqrt(math.pi / math.log(2)),
    "X^2*exp(-X^2)": math.sqrt(math.pi) / 2,
    "1/cosh(X)^2": 2,
    "(tanh(X) - tanh(X - 30))": 60,
    "(atan2(X, 1) - atan2(X - 30, 1))^4": ARCTANGENT_BUMP,
    "(1 + X^2)^-3": 3 * math.pi / 8,
    "1/(1 + X^6)": 2 * math.pi / 3,
}
STEADY = {"motor": {"joint": "O", "speed": "1 rev/s"}}


@pytest.mark.parametrize("shape", BUMPS)
@pytest.mark.parametrize("width", [1e-3, 1e-6])
@pytest.mark.parametrize("method", ["explicit", "implicit"])
def test_coasting_block_loses_the_work_of_a_bump(shape, width, method):
    bump = shape.replace("X", f"((block.x - 0.63)/{width})")
    model = block(pushed(f"-{0.2 / width / BUMPS[shape]}*{bump}"), mass=1.0, velocity=1.0)
    result = oloid.simulate(model, duration=2.0, method=method)
    assert result["energy.kinetic"][-1] == pytest.approx(0.3, abs=1e-8)


def test_coasting_wheel_meets_a_high_power_in_every_half_turn():
    model = rotor(pushed("cos(O.position - 1)^200000", "O"), inertia=1.0, velocity=10.0)
    result = oloid.simulate(model, duration=10.0)
    crests = math.floor((result["O.position"][-1] - 1) / math.pi) + 1
    work = math.sqrt(math.pi) * math.exp(math.lgamma(100000.5) - math.lgamma(100001))
    assert result["energy.kinetic"][-1] == pytest.approx(50 + crests * work, abs=1e-6)


@pytest.mark.parametrize("width", [1e-2, 1e-5])
def test_driven_wheel_shows_the_peak_and_the_work_of_a_bump(width):
    result = oloid.simulate(rotor(pushed(f"-exp(-((O.position - 0.63)/{width})^2)", "O"), drives=STEADY))
    assert result.measure("max(motor.effort)") == pytest.approx(1, rel=1e-9)
    assert result["energy.drive_work"][-1] == pytest.approx(width * math.sqrt(math.pi), rel=1e-8)


@pytest.mark.parametrize("width", [1e-2, 1e-4])
def test_follower_rises_over_a_narrow_lobe(width):
    model = build(
        bodies={"cam": {}, "follower": {}},
        joints={
            "O": hinge("ground", "cam", at=[0, 0]),
            "S": slide("ground", "follower", at=[0, 0]),
        },
        couplings={
            "lobe": {
                "type": "cam",
                "joints": ["O", "S"],
                "law": f"0.01*exp(-((O.position - 0.63)/{width})^2)",
            }
        },
        drives=STEADY,
    )
    assert oloid.simulate(model).measure("max(S.position)") == pytest.approx(0.01, rel=1e-9)


def test_divisor_that_keeps_passing_zero_does_not_hold_up_a_run():
    spring = "-if(abs(S.position) > 1e-30, S.position^2/S.position, 0)"
    result = oloid.simulate(block(pushed(spring), mass=1.0, position=1.0), duration=100.0)
    assert result["S.position"][-1] == pytest.approx(math.cos(100), abs=1e-7)
    assert result.summary()["solver"]["steps"] < 2000
