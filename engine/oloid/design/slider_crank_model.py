"""A synthesised slider-crank as a model, whose simulation owes nothing to the synthesis's formulas."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from oloid.design.slider_crank_extremes import UNITS, Extremes

if TYPE_CHECKING:
    from oloid.model.model import Model

# B.position is the rod's lean from the guide: the pressure angle. At a dead position the rod points at O.
_MEASURES = {
    "stroke": "range(slide.position)",
    "theta": "atan2(e, min(slide.position)) - atan2(e, max(slide.position))",
    "outward_pressure_angle": "max(atan2(e, min(slide.position)), max(-B.position))",
    "inward_pressure_angle": "max(B.position)",
    "outward_velocity": "max(slide.velocity_analogue)",
    "inward_velocity": "max(-slide.velocity_analogue)",
    "acceleration": "max(abs(slide.acceleration_analogue))",
    "rod_velocity": "max(abs(B.velocity_analogue))",
    "rod_acceleration": "max(abs(B.acceleration_analogue))",
}


def slider_crank_model(
    crank: float, rod: float, offset: float, stroke: float, theta: float, limits: dict[str, float]
) -> Model:
    from oloid.model.model import Model

    checks: dict[str, Any] = {
        "stroke_is_met": {"output": "stroke", "equals": stroke, "relative": 1e-9},
        "theta_is_met": {"output": "theta", "equals": theta, "within": 1e-9},
    }
    for name, limit in limits.items():
        checks[f"{name}_excess"] = {
            "output": f"max({name} - {limit!r}, 0)",
            "equals": 0,
            "within": 1e-9 * (stroke if getattr(UNITS, name) == "m" else 1),
        }
    document = {
        "format": 1,
        "name": "Synthesised slider-crank",
        "parameters": {"a": f"{crank!r} m", "b": f"{rod!r} m", "e": f"{offset!r} m", "speed": "60 rpm"},
        "bodies": {
            "ground": {"points": {"O": [0, 0], "guide": [0, "-e"]}},
            "crank": {"points": {"O": [0, 0], "A": ["a", 0]}},
            "rod": {
                "points": {"A": [0, 0], "B": ["b", 0]},
                "near": {"A": [0, "a"], "B": ["sqrt(b^2 - (a + e)^2)", "-e"]},
            },
            "slider": {"points": {"B": [0, 0]}, "near": {"B": ["sqrt(b^2 - (a + e)^2)", "-e"]}},
        },
        "joints": {
            "O": {"type": "revolute", "bodies": ["ground", "crank"], "axis": "z"},
            "A": {"type": "revolute", "bodies": ["crank", "rod"], "axis": "z"},
            "B": {"type": "revolute", "bodies": ["rod", "slider"], "axis": "z"},
            "slide": {"type": "prismatic", "bodies": ["ground", "slider"], "at": ["guide", "B"], "axis": "x"},
        },
        "drives": {"motor": {"joint": "O", "speed": "speed", "start": "90 deg"}},
        "measures": dict(_MEASURES),
        "checks": checks,
    }
    return Model.from_dict(document)


def simulated_extremes(model: Model) -> dict[str, float]:
    from oloid.analysis.results.simulation import simulate

    measures = simulate(model).measures
    return {name: float(measures[name]) for name in ("stroke", "theta", *Extremes._fields)}
