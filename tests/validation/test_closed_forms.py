"""The closed forms against published and separately computed values. No simulation is involved."""

import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from oloid.validation.closed_forms import (
    Hydropulsator,
    NeedleDrive,
    SliderCrank,
    SphericalCrank,
    TumblingMachine,
    needle_drive,
)
from oloid.validation.closed_forms.slider_crank import offset_ratio_for

TURN = np.linspace(0, 2 * math.pi, 37)
RPM = math.pi / 30


def test_the_library_imports_nothing_of_the_solver():
    code = "import sys, oloid.validation.closed_forms; print(*(m for m in sys.modules if 'oloid.' in m))"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()
    assert {name for name in modules if ".closed_forms" not in name} == {"oloid.validation", "oloid.version"}


@pytest.mark.parametrize(
    "motion",
    [
        SliderCrank().slider,
        SliderCrank().rod,
        SphericalCrank().yoke,
        SphericalCrank().pin,
        needle_drive.PUBLISHED_OPTIMUM.needle,
        needle_drive.PUBLISHED_OPTIMUM.rocker,
        lambda phi: Hydropulsator().links(phi).rocker.centre,
        lambda phi: Hydropulsator().links(phi).link.angle,
    ],
)
def test_analogues_are_the_derivatives(motion):
    step = 1e-5
    behind, here, ahead = motion(TURN - step), motion(TURN), motion(TURN + step)
    for order in (1, 2):
        difference = (ahead[order - 1] - behind[order - 1]) / (2 * step)
        assert here[order] == approx(difference, abs=1e-8 * np.abs(here[order]).max())


def test_tumbling_machine_design_equations():
    machine = TumblingMachine()
    assert machine.spacing == approx(0.241463239, abs=5e-10)
    assert np.degrees(machine.rocker_angles(0)) == approx([-7.20343799, -4.88466264], abs=5e-9)
    assert np.degrees(machine.rocker_angles(180)) == approx([10.92684650, 8.43733061], abs=5e-9)
    swings = [math.degrees(machine.estimated_swing(crank)) for crank in (0, 90, 180)]
    assert swings == approx([4.637551, 1.274751, 4.979032], abs=5e-7)
    assert machine.estimated_longest_crank() == approx(0.15854, abs=5e-6)


def test_tumbling_machine_postures():
    posture = TumblingMachine().posture(np.radians([60, 240, 500]), np.radians([30, 120, 250]))
    assert np.degrees(posture.rocker) == approx([-5.64616453, 3.57858931, 0.82426659], abs=5e-9)
    centres = [
        (121.561763, 384.073460, 10.622303),
        (54.176008, 384.911447, 9.883958),
        (95.313499, 384.909419, -18.237730),
    ]
    assert 1000 * posture.barrel_centre == approx(np.transpose(centres), abs=5e-7)
    least_and_greatest = np.degrees(TumblingMachine().rocker_extremes(math.pi / 2))
    assert least_and_greatest == approx([-2.1061920, 1.3153328], abs=5e-8)


def test_at_the_corrected_shaft_distances_the_rocker_just_comes_parallel():
    machine = TumblingMachine()

    def nearest_rocker_angles(greatest, least):
        return np.array(
            [
                replace(machine, spacing=greatest).rocker_extremes(math.pi / 2)[1],
                replace(machine, spacing=least).rocker_extremes(math.pi / 2)[0],
            ]
        )

    assert nearest_rocker_angles(*machine.shaft_distances()) == approx([0, 0], abs=1e-13)
    assert np.abs(nearest_rocker_angles(*machine.published_shaft_distances())).min() > 1e-3


def test_a_turbula_has_its_shafts_root_three_forks_apart():
    turbula = TumblingMachine(fork_length=1, barrel_length=1, crank_length=0)
    assert turbula.shaft_distances() == approx([math.sqrt(3)] * 2)


@pytest.mark.parametrize(
    ("rpm", "rate", "acceleration"),
    [
        (50, 6.240007219, 31.536068216),
        (150, 18.720021657, 283.824613944),
        (250, 31.200036095, 788.401705401),
        (500, 62.400072190, 3153.606821603),
    ],
)
def test_spherical_crank_peaks(rpm, rate, acceleration):
    crank = SphericalCrank(speed=rpm * RPM)
    assert (crank.peak_velocity(), crank.peak_acceleration()) == approx((rate, acceleration), abs=5e-10)


@pytest.mark.parametrize("degrees", [10, 40, 64, 66, 80, 90])
def test_spherical_crank_peak_acceleration_is_the_largest_at_any_tilt(degrees):
    crank = SphericalCrank(alpha=math.radians(degrees), speed=1)
    dense = crank.yoke(np.linspace(0, math.pi / 2, 200_001)).acceleration_analogue
    assert crank.peak_acceleration() == approx(np.abs(dense).max(), rel=1e-8)


def test_spherical_crank_pin_stays_on_its_sphere_unlike_the_printed_one():
    crank = SphericalCrank()
    assert np.linalg.norm(crank.pin(TURN).position, axis=0) == approx(crank.R)
    assert np.linalg.norm(crank.printed_pin(TURN), axis=0).max() < 0.9 * crank.R


def test_hydropulsator():
    machine, phi = Hydropulsator(), np.radians([0, 60, 120, 180, 240, 300])
    y, velocity, acceleration = (
        part * machine.speed**order for order, part in enumerate(machine.piston(phi))
    )
    assert y == approx([0.3344836, 0.3682918, 0.3597079, 0.3145261, 0.2890205, 0.2991121], abs=5e-8)
    assert velocity == approx([0.6959487, 0.3180308, -0.6073568, -0.7203968, -0.1196474, 0.4334267], abs=5e-8)
    assert acceleration == approx([0.1375, -13.366816, -12.667979, 7.507034, 10.687557, 7.673346], abs=5e-7)
    torques = [346.62176, 149.70738, 6.24742, -28.97084, -5.78413, 223.63668]
    assert machine.balancing_torque(phi) == approx(torques, abs=5e-6)
    assert machine.stroke() == approx(0.0833849, abs=5e-8)
    assert machine.mean_torque() == approx(112.80451, abs=5e-6)
    assert machine.peak_power() == approx(6180, abs=5)


@pytest.mark.parametrize(
    ("drive", "stroke", "extremes"),
    [
        (needle_drive.CLASS_876, 30.986605, (-14.04004, 17.54275)),
        (needle_drive.RIMOLDI_164, 25.891072, (-11.25376, 14.99632)),
        (needle_drive.PUBLISHED_OPTIMUM, 30.959210, (-15.72441, 15.38244)),
    ],
)
def test_needle_drives(drive, stroke, extremes):
    assert 1000 * drive.stroke() == approx(stroke, abs=1e-6)
    assert 1000 * np.array(drive.acceleration_extremes()) == approx(extremes, abs=5e-6)
    assert 1000 * drive.peak_acceleration() == approx(np.abs(extremes).max(), abs=5e-6)


@pytest.mark.parametrize("side", [1, -1])
def test_slider_crank_example(side):
    linkage = SliderCrank(a=0.4597, b=2.2986, offset=side * 0.8827)
    assert linkage.stroke() == approx(1.000053, abs=5e-7)
    assert linkage.peak_velocities() == approx((0.468021, 0.552357), abs=5e-7)
    assert linkage.peak_acceleration() == approx(0.590874, abs=5e-7)
    assert linkage.peak_rod_velocity() == approx(0.217535, abs=5e-7)
    assert linkage.peak_rod_acceleration() == approx(0.246371, abs=5e-7)
    assert np.degrees(linkage.pressure_angles()) == approx((28.68, 35.73), abs=0.01)


def test_slider_crank_offset_for_a_time_ratio():
    delta = offset_ratio_for(0.2, math.radians(10))
    assert delta == approx(0.383280, abs=5e-7)
    assert SliderCrank(0.2, 1, delta).time_ratio() == approx(190 / 170)


def test_the_acceleration_estimate_is_exact_without_an_offset():
    centred = SliderCrank(0.3, 1, 0)
    assert centred.estimated_peak_acceleration() == approx(centred.peak_acceleration(), rel=1e-13)


def test_a_mechanism_that_cannot_turn_gives_nan():
    assert math.isnan(SliderCrank(0.6, 1, 0.5).stroke())
    assert math.isnan(NeedleDrive(AB=0.15).peak_acceleration())
    assert math.isnan(TumblingMachine(crank_length=0.159, spacing=0.2415).posture(0, 0).rocker)
