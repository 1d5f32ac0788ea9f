"""Measured tables. An arm of 0.05 kg·m² needs that inertia times its acceleration."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.signal import lfilter

import oloid
from oloid.model.expressions.evaluation import look_up

TURN, SWING, INERTIA = 2 * math.pi, math.radians(30), 0.05
PEAK = INERTIA * SWING * TURN**2  # 1.0335 N·m
ARM = {
    "bodies": {"arm": {"mass": 1, "com": [0.2, 0, 0], "inertia": [0, 0, 0.01]}},
    "joints": {"O": {"type": "revolute", "bodies": ["ground", "arm"], "at": [0, 0, 0], "axis": "z"}},
    "measures": {"peak": "max(abs(motor.effort))"},
    "simulation": {"duration": 2},
}
TIMES = np.arange(2001) / 1000


def encoded(angles, bits=12):
    return np.round(angles / TURN * 2**bits) * TURN / 2**bits


def noise(size, count=TIMES.size):
    return np.random.default_rng(1).normal(0, size, count)


@pytest.fixture
def arm(tmp_path):
    def arm(times, angles, **keys):
        rows = np.transpose([times, np.degrees(angles)])
        np.savetxt(tmp_path / "log.csv", rows, "%.6f", ",", header="time [s],angle [deg]", comments="")
        drive = {"joint": "O", "table": {"file": "log.csv", **keys}}
        return oloid.Model.from_dict(ARM | {"drives": {"motor": drive}}, tmp_path)

    return arm


def peak(model):
    return oloid.simulate(model).measures["peak"]


def test_an_encoders_steps_dominate_without_smoothing(arm):
    angles = encoded(SWING * np.sin(TURN * TIMES))
    with pytest.warns(oloid.OloidWarning, match=r"log.csv dominates the accelerations.*\n.*smoothing: auto"):
        raw = arm(TIMES, angles)
    assert peak(arm(TIMES, angles, smoothing=False)) == peak(raw) > 100 * PEAK


@pytest.mark.parametrize("setting", ["auto", True, "8 Hz", "125 ms"])
def test_smoothing_gives_the_real_torque(arm, setting):
    assert peak(arm(TIMES, encoded(SWING * np.sin(TURN * TIMES)), smoothing=setting)) == approx(
        PEAK, rel=0.05
    )


@pytest.mark.parametrize("phase", [0, 1, math.pi / 2])
@pytest.mark.parametrize("rate", [100, 1000, 10000])
@pytest.mark.parametrize(
    "fault", [encoded, lambda angles: angles + noise(5e-4, len(angles))], ids=["steps", "white"]
)
def test_any_rate_and_phase(arm, fault, rate, phase):
    times = np.arange(2 * rate + 1) / rate
    angles = fault(SWING * np.sin(TURN * times + phase))
    with pytest.warns(oloid.OloidWarning, match="noise or rounding"):
        arm(times, angles)
    assert peak(arm(times, angles, smoothing="auto")) == approx(PEAK, rel=0.05)


def test_a_cycloidal_move_between_long_rests(arm):
    share = np.clip((TIMES - 0.7) / 0.6, 0, 1)
    angles = encoded(SWING * (share - np.sin(TURN * share) / TURN))
    assert peak(arm(TIMES, angles, smoothing="auto")) == approx(INERTIA * SWING * TURN / 0.36, rel=0.05)


def test_uneven_times_with_a_gap(arm):
    times = np.delete(TIMES + np.r_[0, noise(1e-4, 1999), 0], slice(600, 640))
    assert peak(arm(times, encoded(SWING * np.sin(TURN * times)), smoothing="auto")) == approx(PEAK, rel=0.05)


def test_a_wrapped_encoder_on_a_fluctuating_shaft(arm):
    angles = encoded(18 * TIMES + 0.1 * np.sin(18 * TIMES), 14) % TURN
    assert peak(arm(TIMES, angles, smoothing="auto", unwrap=True)) == approx(INERTIA * 32.4, rel=0.05)


def test_clean_tables_get_no_warning_and_keep_their_motion(arm):
    times = TIMES[::10]
    assert peak(arm(times, SWING * np.sin(TURN * times))) == approx(PEAK, rel=2e-3)
    assert peak(arm(times, SWING * np.sin(TURN * times), smoothing="auto")) == approx(PEAK, rel=2e-3)
    for angles in (17.8 * TIMES, np.minimum(TIMES, 1), 0 * TIMES):
        arm(TIMES, angles)


def test_the_gain_is_as_documented(arm):
    for wavelength, gain in [(0.2, 64 / 65), (0.1, 0.5), (0.05, 1 / 65)]:
        table = arm(TIMES, np.sin(TURN * TIMES / wavelength), smoothing=0.1).drives["motor"].position.table
        assert max(table.y[800:1200]) == approx(gain, abs=0.01)


def test_an_automatic_setting_in_doubt_says_so(arm):
    filtered = lfilter([0.2], [1, -0.8], noise(2e-3))
    with pytest.warns(oloid.OloidWarning, match="removes ripples shorter than .* may be a real vibration"):
        arm(TIMES, SWING * np.sin(TURN * TIMES) + filtered, smoothing="auto")


@pytest.mark.filterwarnings("ignore:.*would lift off")
@pytest.mark.parametrize("named", [False, True])
def test_a_measured_cam(named):
    """A harmonic lift of 10 mm at 20 rad/s accelerates 1 kg by up to 2 m/s²."""
    angles = np.radians(np.arange(361))
    lifts = 0.005 * (1 - np.cos(angles)) + noise(2e-6, 361)
    table = {"points": np.transpose([angles, lifts]), "units": ["rad", "m"], "smoothing": "auto"}
    cam = {"type": "cam", "joints": ["O", "F"], "periodic": True, "table": "lift" if named else table}
    model = oloid.Model.from_dict(
        ARM | {"drives": {"motor": {"joint": "O", "speed": "20 rad/s"}}}
    ).with_changes(
        bodies={"pin": {"mass": 1}},
        joints={"F": {"type": "prismatic", "bodies": ["ground", "pin"], "at": [0, 0, 0], "axis": "x"}},
        tables={"lift": table} if named else None,
        couplings={"cam": cam},
    )
    result = oloid.simulate(model)
    np.testing.assert_allclose(result["F.acceleration"], 2 * np.cos(20 * result.time), atol=0.02)


def test_a_measured_motor_curve():
    speeds = np.arange(151.0)
    table = {"points": np.transpose([speeds, 3 - speeds / 50 + noise(0.05, 151)]), "smoothing": "auto"}
    motor = {"type": "motor", "joint": "O", "table": table}
    curve = oloid.Model.from_dict(ARM | {"forces": {"motor": motor}}).forces["motor"].value.table
    np.testing.assert_allclose(look_up(curve, speeds), 3 - speeds / 50, atol=0.04)


@pytest.mark.parametrize(
    ("rows", "setting", "message"),
    [
        (5, "auto", "needs 12 rows"),
        (50, "2 mm", "not a period"),
        (50, "-1 s", "negative"),
        (50, "0 Hz", "small"),
    ],
)
def test_mistakes(arm, rows, setting, message):
    with pytest.raises(oloid.InputError, match=message):
        arm(TIMES[:rows], TIMES[:rows], smoothing=setting)


def test_a_variant_that_adds_smoothing_gets_no_warning_from_its_base(arm, tmp_path):
    with pytest.warns(oloid.OloidWarning, match="dominates"):
        arm(TIMES, encoded(SWING * np.sin(TURN * TIMES))).save(tmp_path / "raw.yaml")
    variant = "extends: raw.yaml\ndrives: {motor: {table: {smoothing: auto}}}"
    (tmp_path / "smooth.yaml").write_text(variant, encoding="utf-8")
    assert peak(oloid.load(tmp_path / "smooth.yaml")) == approx(PEAK, rel=0.05)
