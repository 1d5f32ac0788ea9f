"""The closed-form library as checks on the shipped models, at whatever sizes these have."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from oloid.validation.closed_forms import (
    Hydropulsator,
    NeedleDrive,
    SliderCrank,
    SphericalCrank,
    TumblingMachine,
)

if TYPE_CHECKING:
    from oloid.analysis.results.result import Result
    from oloid.model.model import Model

Checks: TypeAlias = dict[str, dict[str, Any]]

_DERIVATIVES = ("position", "velocity", "acceleration")
# By rpm, the peak rate and acceleration that Kosiyuk and Kravchuk got from SolidWorks Motion, at α = 40°.
_SOLIDWORKS_PEAKS = {
    50: (6.248287, 31.5905),
    150: (18.70996, 283.7909),
    250: (31.18908, 788.314),
    500: (62.3607, 3106.394),
}


def _check(output: str, equals: Any, **more: Any) -> dict[str, Any]:
    return {"output": output, "equals": equals, **more}


def _number(output: str, value: float, **more: Any) -> dict[str, Any]:
    # As a function, so that a NaN reaches the table instead of being refused as input.
    return _check(output, lambda _: value, **more)


def _motion(name: str, outputs: list[str], angle: str, motion: Callable[[Any], Any]) -> Checks:
    """A position and its two time derivatives, with the joint `angle` turning steadily."""

    def derivative(order: int) -> Callable[[Result], Any]:
        return lambda run: motion(run[f"{angle}.position"])[order] * run[f"{angle}.velocity"] ** order

    return {
        f"{name} {what}": _check(output, derivative(order))
        for order, (what, output) in enumerate(zip(_DERIVATIVES, outputs, strict=True))
    }


def _of_joint(joint: str) -> list[str]:
    return [f"{joint}.{what}" for what in _DERIVATIVES]


def _of_point(point: str, axis: str) -> list[str]:
    return [f"{point}.{prefix}{axis}" for prefix in ("", "v", "a")]


def tumbling_machine(model: Model) -> Checks:
    machine = TumblingMachine.from_parameters(model.parameters)
    postures: dict[bytes, Any] = {}

    def posture(run: Result) -> Any:
        key = run.time.tobytes()
        if key not in postures:
            postures[key] = machine.posture(run["G.position"], run["A.position"])
        return postures[key]

    return {"rocker": _check("H.position", lambda run: posture(run).rocker)} | {
        f"barrel centre {axis}": _check(
            f"barrel.centre.{axis}", lambda run, i=i: posture(run).barrel_centre[i]
        )
        for i, axis in enumerate("xyz")
    }


def spherical_crank(model: Model) -> Checks:
    crank = SphericalCrank.from_parameters(model.parameters)
    peaks = ("max(abs(output.velocity))", "max(abs(output.acceleration))")
    checks = {
        **_motion("yoke", _of_joint("output"), "input", crank.yoke),
        **_motion("pin y", _of_point("ring.pin", "y"), "input", lambda phi: np.array(crank.pin(phi))[:, 1]),
        **_motion("pin z", _of_point("ring.pin", "z"), "input", lambda phi: np.array(crank.pin(phi))[:, 2]),
    }
    for rpm, published in _SOLIDWORKS_PEAKS.items():
        at_speed, setting = SphericalCrank(crank.alpha, crank.R, rpm * math.pi / 30), {"speed": f"{rpm} rpm"}
        exact = (at_speed.peak_velocity(), at_speed.peak_acceleration())
        for what, output, value, theirs in zip(
            ("rate", "acceleration"), peaks, exact, published, strict=True
        ):
            checks[f"peak {what}, {rpm} rpm"] = _number(output, value, set=setting)
            if math.isclose(crank.alpha, math.radians(40)):
                name = f"SolidWorks {what}, {rpm} rpm"
                checks[name] = _number(output, theirs, set=setting, kind="estimate")
    return checks


def hydropulsator(model: Model) -> Checks:
    machine = Hydropulsator.from_parameters(model.parameters)

    def centre(body: str, part: Callable[[Any], Any]) -> Callable[[Result], Any]:
        return lambda run: part(getattr(machine.links(run["O.position"]), body).centre.position)

    return {
        **_motion("piston", _of_joint("slide"), "O", machine.piston),
        **{
            f"{body} centre {axis}": _check(f"{body}.com.{axis}", centre(body, part))
            for body in ("rod", "rocker", "link")
            for axis, part in (("x", np.real), ("y", np.imag))
        },
        "balancing torque": _check("motor.effort", lambda run: machine.balancing_torque(run["O.position"])),
        "stroke": _number("stroke", machine.stroke()),
        "peak power": _number("max(motor.power)", machine.peak_power()),
    }


def needle_drive(model: Model) -> Checks:
    drive = NeedleDrive.from_parameters(model.parameters)
    least, most = drive.acceleration_extremes()
    return {
        **_motion("rocker", _of_joint("O2"), "O1", drive.rocker),
        **_motion("needle", _of_joint("slide"), "O1", drive.needle),
        "stroke": _number("stroke", drive.stroke()),
        "least analogue": _number("min(slide.acceleration_analogue)", least),
        "greatest analogue": _number("max(slide.acceleration_analogue)", most),
    }


def slider_crank(model: Model) -> Checks:
    linkage = SliderCrank.from_parameters(model.parameters)
    return {
        **_motion("slider", _of_joint("slide"), "O", linkage.slider),
        "stroke": _number("stroke", linkage.stroke()),
        "peak slider rate": _number("max(abs(slide.velocity_analogue))", max(linkage.peak_velocities())),
        "peak slider analogue": _number("max(abs(slide.acceleration_analogue))", linkage.peak_acceleration()),
        "peak rod rate": _number("max(abs(B.velocity_analogue))", linkage.peak_rod_velocity()),
        "peak rod analogue": _number("max(abs(B.acceleration_analogue))", linkage.peak_rod_acceleration()),
    }


LIBRARY_CHECKS: dict[str, Callable[[Model], Checks]] = {
    "tumbling-machine": tumbling_machine,
    "spherical-crank": spherical_crank,
    "hydropulsator": hydropulsator,
    "needle-drive": needle_drive,
    "needle-drive-rimoldi": needle_drive,
    "needle-drive-optimum": needle_drive,
    "slider-crank": slider_crank,
}
