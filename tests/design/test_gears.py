"""Against Akan's thesis on the hydropulsator, Hertz's formula, and the geometry of the involute."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.path import Path
from pytest import approx

import oloid
from oloid.design import involute, spur_gears
from oloid.visual.plots.gear_drawing import meshed_outlines
from support import run_cli

THESIS = {"torque": "365373 N*mm", "speed": "170 rpm", "ratio": 4, "life": "29784 h"}
COMMAND = ["gears", "--torque", "365.373 N*m", "--speed", "170 rpm", "--ratio", "4:1", "--life", "29784 h"]


def millimetres(pair, name):
    return [round(1e3 * getattr(gear, name), 9) for gear in (pair.pinion, pair.wheel)]


def test_the_thesis_allowable_stresses():
    pair = spur_gears(**THESIS)
    bending = (pair.pinion.allowable_bending_stress, pair.wheel.allowable_bending_stress)
    assert [round(stress / 1e6) for stress in (pair.allowable_contact_stress, *bending)] == [391, 242, 185]


def test_the_thesis_gears_follow_when_the_load_factor_is_left_out():
    pair = spur_gears(**THESIS, load_factor=1, allowable_contact_stress="391 MPa")
    assert round(1e3 * pair.required_centre_distance, 1) == 176.4
    assert (pair.centre_distance, pair.module) == approx((0.180, 0.002))
    assert (pair.pinion.teeth, pair.wheel.teeth) == (36, 144)
    assert millimetres(pair, "pitch_diameter") == [72, 288]
    assert millimetres(pair, "root_diameter") == [67, 283]
    assert millimetres(pair, "tip_diameter") == [76, 292]  # printed: 296
    assert millimetres(pair, "width") == [77, 72]


def test_with_its_load_factor_the_thesis_needs_larger_gears():
    pair = spur_gears(**THESIS, allowable_contact_stress="391 MPa")
    assert round(1e3 * pair.required_centre_distance, 1) == 197.4
    assert (pair.centre_distance, pair.pinion.teeth, pair.wheel.teeth) == approx((0.2, 40, 160))
    with pytest.warns(oloid.OloidWarning, match="contact stress"):
        printed = spur_gears(**THESIS, centre_distance="180 mm")
    assert printed.contact_stress == approx(391e6 * (197.4 / 180) ** 1.5, rel=1e-3)


def test_mesh_forces_and_hertz_stress():
    pair = spur_gears(**THESIS)
    tangential, angle = 365.373 / 0.160, math.radians(20)
    assert pair.tangential_force == approx(tangential)
    assert pair.radial_force == approx(tangential * math.tan(angle))
    assert pair.normal_force == approx(math.hypot(tangential, pair.radial_force))
    curvature = (1 / 0.040 + 1 / 0.160) / math.sin(angle)
    hertz = math.sqrt(1.4 * pair.normal_force / 0.080 * curvature * 215e9 / (2 * math.pi * (1 - 0.3**2)))
    assert pair.contact_stress == approx(hertz, rel=0.005)


def test_the_gost_rule_lowers_the_contact_stress_beyond_its_base():
    pair, usual = spur_gears(**THESIS, life_rule="GOST"), spur_gears(**THESIS)
    assert round(pair.allowable_contact_stress / 1e6) == 325
    assert pair.wheel.allowable_bending_stress == approx(324e6 / 1.75)
    assert pair.centre_distance > usual.centre_distance
    unlimited = spur_gears(**THESIS | {"life": None}, life_rule="gost")
    assert unlimited.allowable_contact_stress == approx(0.75 * 430e6 / 1.1)


def test_the_gost_rule_has_its_own_bases():
    def lasting(cycles):
        return spur_gears(**THESIS | {"life": cycles / 170 * 60}, pinion_hardness=350, life_rule="gost")

    assert lasting(30 * 180**2.4 / 64).allowable_contact_stress == approx(2 * 430e6 / 1.1)
    assert lasting(4e6 / 729).wheel.allowable_bending_stress == approx(3 * 324e6 / 1.75)


def test_the_command_names_the_life_rule():
    assert "Life factors: fixed base of 1e7" in run_cli(*COMMAND).out
    assert "Life factors: GOST" in run_cli(*COMMAND, "--life-rule", "gost").out
    assert json.loads(run_cli(*COMMAND, "--life-rule", "gost", "--json").out)["life_rule"] == "gost"
    unknown = run_cli(*COMMAND, "--life-rule", "iso")
    assert unknown.status == 2 and "fixed-base, gost" in unknown.err


def test_a_short_life_raises_the_allowable_stresses_and_reversing_lowers_one():
    usual = spur_gears(**THESIS)
    brief = spur_gears(**THESIS | {"life": 1e7 / 64 / 170 * 60, "pinion_hardness": "350 HB"})
    assert brief.allowable_contact_stress == approx(2 * usual.allowable_contact_stress)
    assert brief.wheel.allowable_bending_stress == approx(32 ** (1 / 6) * 324e6 / 1.75)
    assert spur_gears(**THESIS, reversing=True).wheel.allowable_bending_stress == approx(0.75 * 324e6 / 1.75)


def test_hard_teeth_get_the_module_that_bending_needs():
    hard = THESIS | {"torque": "2000 N*m", "ratio": 2, "allowable_contact_stress": "800 MPa"}
    pair = spur_gears(**hard, allowable_bending_stress="300 MPa")
    assert pair.pinion.bending_stress <= 300e6
    with pytest.warns(oloid.OloidWarning, match="bending stress"):
        spur_gears(
            **hard, allowable_bending_stress="300 MPa", centre_distance=pair.centre_distance, module=2e-3
        )


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.floats(-1, 5), st.floats(1, 12), st.sampled_from([0.2, 0.315, 0.4, 0.63]))
def test_any_duty_gets_a_sound_pair(torque_exponent, ratio, width_factor):
    torque = 10**torque_exponent
    pair = spur_gears(torque=torque, speed=10.0, ratio=ratio, width_factor=width_factor)
    assert 17 <= pair.pinion.teeth <= pair.wheel.teeth
    assert pair.wheel.teeth / pair.pinion.teeth == approx(ratio, rel=0.04)
    assert pair.pinion.pitch_diameter + pair.wheel.pitch_diameter == approx(2 * pair.centre_distance)
    assert pair.pinion.torque * pair.pinion.speed == approx(10 * torque)
    needed = 49 * (pair.ratio + 1) * (1.4e3 * torque / (430 / 1.1 * pair.ratio) ** 2) ** (1 / 3)
    assert 1e3 * pair.centre_distance >= needed / (pair.wheel.width / pair.centre_distance) ** (1 / 3)


def test_contact_ratio_of_a_textbook_pair():
    assert involute.contact_ratio(20, 40) == approx(1.635, abs=5e-4)


@pytest.mark.parametrize("teeth", [17, 36, 144])
def test_flanks_are_involutes_of_the_base_circle(teeth):
    base, tip = teeth / 2 * math.cos(math.radians(20)), teeth / 2 + 1
    points = involute.outline(1.0, teeth, points=2000)
    radii, angles = np.hypot(*points.T), np.arctan2(points[:, 1], points[:, 0])
    assert (radii.min(), radii.max()) == approx((teeth / 2 - 1.25, tip))
    flank = (angles > 0) & (angles < 0.99 * math.pi / teeth) & (radii > base + 0.05) & (radii < tip - 1e-6)
    # Every normal of an involute touches its base circle.
    along = np.diff(points[flank], axis=0)
    middles = points[flank][1:] - along / 2
    assert np.abs(np.sum(middles * along, axis=1)) / np.hypot(*along.T) == approx(base, rel=1e-6)
    half_thickness = teeth / 2 * np.interp(teeth / 2, radii[flank][::-1], angles[flank][::-1])
    assert half_thickness == approx(math.pi / 4, abs=1e-6)


@pytest.mark.parametrize("ratio", [1, 2.37, 4])
def test_the_drawn_teeth_touch_without_overlap(ratio):
    pair = spur_gears(**THESIS | {"ratio": ratio})
    pinion, wheel = meshed_outlines(pair)
    pitch_point = np.array([500 * pair.pinion.pitch_diameter, 0])
    near = pinion[np.hypot(*(pinion - pitch_point).T) < 30]
    assert not Path(wheel).contains_points(near, radius=-0.005).any()
    assert Path(pinion).contains_point(pitch_point - (0, 0.02))
    assert Path(wheel).contains_point(pitch_point + (0, 0.02))


def test_the_drawing_carries_the_dimensions():
    figure = spur_gears(**THESIS, load_factor=1).plot()
    texts = {text.get_text() for text in figure.axes[0].texts}
    assert {"Ø67", "Ø72", "Ø76", "Ø283", "Ø288", "Ø292", "180", "77", "72"} <= texts


def test_the_command_draws_even_a_pair_that_fails(tmp_path):
    outcome = run_cli(*COMMAND, "--centre-distance", "180 mm", "--json", "--out", tmp_path / "gears.pdf")
    assert outcome.status == 1 and "contact stress" in outcome.err
    assert json.loads(outcome.out)["wheel"]["tip_diameter"] == approx(0.292)
    assert (tmp_path / "gears.pdf").read_bytes().startswith(b"%PDF")
    assert run_cli(*COMMAND).status == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ratio": 0.25}, "at least 1"),
        ({"torque": "365 N"}, "the torque"),
        ({"wheel_hardness": 600}, "hardened teeth"),
        ({"module": 2}, '"2 mm"'),
        ({"centre_distance": 180}, '"180 mm"'),
        ({"allowable_contact_stress": 391}, '"391 MPa"'),
        ({"centre_distance": "181 mm", "module": "3 mm"}, "whole number"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(oloid.InputError, match=message):
        spur_gears(**THESIS | change)


def test_a_load_that_no_pair_carries_fails():
    with pytest.raises(oloid.OloidError, match="larger module"):
        spur_gears(**THESIS, module="0.3 mm")
    with pytest.raises(oloid.OloidError, match="no pair of a standard size"):
        spur_gears(**THESIS | {"torque": 1e9})
