"""Running a model in PyBullet at ever smaller steps, and setting the outcome beside Oloid's."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from oloid.errors import InputError, Location
from oloid.model.expressions.evaluation import evaluate
from oloid.model.mechanism.parts import GROUND
from oloid.validation.bullet.loads import Loads, obstacles, point_of
from oloid.validation.bullet.tree import BodyState, Tree, frame
from oloid.validation.bullet.world import MOST_LINKS, World
from oloid.validation.comparison import Comparison, Curves, Validation
from oloid.validation.sampling import coordinates, resampled, worst_row

if TYPE_CHECKING:
    from oloid.analysis.results.result import Result
    from oloid.model.model import Model

# PyBullet steps by semi-implicit Euler. Where the drives fix the motion, its positions err with the
# square of the step; its efforts, and everything in a free motion, err with the step itself.
DRIVEN_POSITIONS, DRIVEN_EFFORTS, FREE_MOTION = 1e-5, 1e-3, 1e-2
_FIRST_STRIDE = 0.01  # rad of the fastest joint in one step
_FREE_TURNS, _DRIVEN_TURNS = 2, 25  # of the fastest body; beyond them it would take too many steps
_ROWS = 503  # a prime, so that the rows do not fall on the same angles in every turn
_SETTLING_ROWS = 5  # PyBullet's first steps correct the start's velocities by impulses
_FEWEST_RUNS, _MOST_STEPS = 3, 300_000
_NEGLIGIBLE = 0.1  # of the bound: a difference this small need not shrink further
_JUMP = 0.02  # of the scale, in a second difference
_BLOWN_UP = 1e15
_LEAST_MOTION = 1e-3  # m, rad, or either a second: the scale where nothing moves


class Group(NamedTuple):
    """Outputs that are judged together, by the one that differs most."""

    name: str
    outputs: list[str]
    scale: float
    tolerance: float
    may_jump: bool = False


def require_expressible(model: Model) -> None:
    if len(model.bodies) < 2:
        raise InputError("there is no body for PyBullet to move", fix="add one", where=Location(model.file))
    if missing := list(dict.fromkeys(obstacles(model))):
        raise InputError(
            f"PyBullet cannot express {', '.join(missing)}",
            fix="compare a copy of the model without " + ("them" if len(missing) > 1 else "it"),
            where=Location(model.file),
        )


def compare_with_pybullet(
    result: Result, share: float | None, progress: Callable[[float], None] | None, whole: bool
) -> Validation:
    """Halve PyBullet's step until every difference is within its bound, and has been seen to shrink."""
    start, dense = result.at([0.0]), resampled(result)
    duration = float(result.time[-1]) if whole else _horizon(dense)
    run = result.at(np.linspace(0, duration, _ROWS + 1)[_SETTLING_ROWS:])
    groups = [group._replace(tolerance=share or group.tolerance) for group in _groups(run)]
    history: dict[int, list[Comparison]] = {}

    def report(fraction: float) -> None:
        if progress:  # how many runs it will take is not known
            progress(1 - 0.7 ** (len(history) + fraction))

    steps = _first_steps(dense, duration)
    while not _finished(history, steps):
        outputs = run_in_pybullet(start, duration, steps, report)
        history[steps] = [_compare(result, run, group, outputs, duration / steps) for group in groups]
        steps *= 2
    comparisons = tuple(_with_history(list(column)) for column in zip(*history.values(), strict=True))
    sizes = ", ".join(f"{duration / count:.2g}" for count in history)
    note = f"PyBullet ran {result.model.name} for {duration:.4g} s, with steps of {sizes} s."
    if duration < result.time[-1]:
        note += f" That is the first part of {result.time[-1]:.4g} s; --duration sets how long it runs."
    return Validation(comparisons, (note,))


def _spin(dense: Result) -> np.ndarray:
    """At each row, about the angular speed of the fastest body."""
    return np.abs([dense[f"{body}.w{axis}"] for body in dense.model.bodies for axis in "xyz"]).max(axis=0)


def _horizon(dense: Result) -> float:
    """The time until the bodies have turned as far as PyBullet can follow, or else the run's end."""
    angles = np.r_[0.0, np.cumsum(_spin(dense)[1:] * np.diff(dense.time))]
    turns = _FREE_TURNS if dense.analysis == "dynamics" else _DRIVEN_TURNS
    return float(np.interp(2 * math.pi * turns, angles, dense.time))


def _first_steps(dense: Result, duration: float) -> int:
    wanted = _spin(dense)[dense.time <= duration].max() * duration / _FIRST_STRIDE
    return _ROWS * max(1, round(min(wanted, _MOST_STEPS / 2**_FEWEST_RUNS) / _ROWS))


def run_in_pybullet(
    start: Result, duration: float, steps: int, progress: Callable[[float], None]
) -> dict[str, np.ndarray]:
    """Outputs by name, at the rows that are compared. PyBullet is given the model and the first row only."""
    model, step = start.model, duration / steps
    tree = _tree(start)
    offsets = {
        coordinate: float(start[f"{coordinate}.position"][0] - tree.links[link].step.start)
        for coordinate, link in tree.link_of.items()
    }
    times = step * np.arange(steps + 2)
    targets = {
        drive.coordinate: np.broadcast_to(evaluate(drive.position, lambda _: times), times.shape).tolist()
        for drive in model.drives.values()
    }
    rows: list[dict[str, float]] = []
    with closing(World(tree, step, offsets)) as world, np.errstate(all="ignore"):
        loads = Loads(model, world)
        for index in range(steps + 1):
            loads.apply(index * step)
            for coordinate, positions in targets.items():
                world.steer(coordinate, positions[index + 1])
            if index % (steps // _ROWS):
                world.advance()
                continue
            rows.append(_recorded_step(model, world))
            progress(index / (steps + 1))
            if not all(abs(value) < _BLOWN_UP for value in rows[-1].values()):
                rows += [dict.fromkeys(rows[0], math.nan)] * (_ROWS + 1 - len(rows))
                break
    return {name: np.array([row[name] for row in rows[_SETTLING_ROWS:]]) for name in rows[0]}


def _tree(start: Result) -> Tree:
    states = {GROUND: BodyState(np.eye(4), np.zeros(3), np.zeros(3))}
    for body in start.model.bodies.keys() - {GROUND}:
        positions, rotations = start.pose(body)
        velocity, spin = (np.array([start[f"{body}.{kind}{axis}"][0] for axis in "xyz"]) for kind in "vw")
        states[body] = BodyState(frame(positions[0], rotations[0]), velocity, spin)
    tree = Tree(start.model, states)
    longest = max(Counter(map(tree.root, range(len(tree.links)))).values())
    if longest > MOST_LINKS:
        raise InputError(
            f"PyBullet cannot express a branch of {longest} links, counting those within its joints",
            fix=f"compare a part of it that has at most {MOST_LINKS}",
            where=Location(start.model.file),
        )
    return tree


def _points(model: Model) -> list[tuple[str, str]]:
    moving = [body for body in model.bodies.values() if body.name != GROUND]
    return [(body.name, point) for body in moving for point in {**body.points, "com": None}]


def _recorded_step(model: Model, world: World) -> dict[str, float]:
    """Take a step, and give the outputs at its beginning."""
    row: dict[str, float] = {}
    for body, point in _points(model):
        place = world.point(body, point_of(model, body, point))[0]
        row.update(zip((f"{body}.{point}.{axis}" for axis in "xyz"), place.tolist(), strict=True))
    before = {coordinate: world.coordinate(coordinate) for coordinate in world.offsets}
    world.advance()
    for coordinate, (position, velocity) in before.items():
        row[f"{coordinate}.position"] = position
        # PyBullet's velocities belong to the middles of its steps.
        row[f"{coordinate}.velocity"] = (velocity + world.coordinate(coordinate)[1]) / 2
    return row | {f"{name}.effort": world.effort(drive.coordinate) for name, drive in model.drives.items()}


def _groups(run: Result) -> list[Group]:
    model, free = run.model, run.analysis == "dynamics"
    fine, coarse = (FREE_MOTION, FREE_MOTION) if free else (DRIVEN_POSITIONS, DRIVEN_EFFORTS)

    def travel(names: list[str]) -> float:
        return max(_LEAST_MOTION, *(float(np.ptp(run[name])) for name in names))

    def peak(names: list[str]) -> float:
        return max(float(np.abs(run[name]).max()) for name in names)

    points = [f"{body}.{point}.{axis}" for body, point in _points(model) for axis in "xyz"]
    groups = [Group("points", points, travel(points), fine)]
    for unit, label, cap in (("rad", "angles", 2 * math.pi), ("m", "slides", math.inf)):
        if joints := [coordinate for coordinate, its in coordinates(model).items() if its == unit]:
            positions, rates = ([f"{joint}.{what}" for joint in joints] for what in ("position", "velocity"))
            groups.append(Group(label, positions, min(travel(positions), cap), fine))
            groups.append(Group(f"rates of {label}", rates, max(peak(rates), _LEAST_MOTION), coarse, True))
    energy = peak(["energy.kinetic"]) + float(np.ptp(run["energy.potential"]))
    if model.forces or any(mass or np.any(inertia) for mass, _, inertia in model.mass_properties.values()):
        for name, drive in model.drives.items():
            # A balanced rotor takes no effort, so the energy in play gives the scale a floor.
            least = 0.01 * energy / travel([f"{drive.coordinate}.position"])
            scale = max(peak([f"{name}.effort"]), least)
            groups.append(Group(f"effort of {name}", [f"{name}.effort"], scale, coarse, True))
    return groups


def _compare(
    result: Result, run: Result, group: Group, outputs: dict[str, np.ndarray], step: float
) -> Comparison:
    bound, sides = group.tolerance * group.scale, {name: outputs[name] for name in group.outputs}
    if group.may_jump:
        # Within two steps of a jump, a fixed-step engine may be on either side of it. The end counts as
        # one, since the last row's step follows the drives past it, where a table or a ramp stops.
        inner = run.time[run.time + 2 * step <= run.time[-1]]
        early, late = result.at(inner - 2 * step), result.at(inner + 2 * step)
        for name in group.outputs:
            bend = np.abs(early[name] - 2 * run[name][: len(inner)] + late[name])
            near_jump = np.pad(
                bend > _JUMP * group.scale, (0, len(run.time) - len(inner)), constant_values=True
            )
            sides[name] = np.where(near_jump, run[name], sides[name])
    name = max(sides, key=lambda name: np.nan_to_num(np.abs(sides[name] - run[name]), nan=np.inf).max())
    return Comparison(
        model=run.model.name,
        name=f"PyBullet: {group.name}",
        quantity=name,
        kind="engine",
        unit=run.unit(name),
        worst=worst_row(run, sides[name], run[name]),
        scale=group.scale,
        bound=bound,
        curves=Curves(run.time, sides[name], run[name]),
    )


def _shrinks(series: list[Comparison]) -> bool:
    last = series[-1]
    small = last.bound is not None and last.error <= _NEGLIGIBLE * last.bound
    # Near a kink in a load the error falls erratically, so the two runs before both count.
    return small or not last.error >= 0.6 * max(series[-2].error, series[-3].error)


def _is_rounding(series: list[Comparison]) -> bool:
    """Whether the two agreed at the longest step, and have parted since."""
    return series[0].passed and series[-1].error > 4 * series[0].error


def _finished(history: dict[int, list[Comparison]], next_steps: int) -> bool:
    if len(history) < _FEWEST_RUNS:
        return False
    columns = [list(column) for column in zip(*history.values(), strict=True)]
    unsettled = [series for series in columns if not (series[-1].passed and _shrinks(series))]
    # A small difference that stays put as the step halves is a real one; a large one may be instability.
    stuck = any(abs(s[-1].error - s[-3].error) < 0.1 * s[-1].error < 0.01 * s[-1].scale for s in unsettled)
    return not unsettled or stuck or next_steps > _MOST_STEPS


def _with_history(series: list[Comparison]) -> Comparison:
    last, fault = series[-1], ""
    if math.isnan(last.error):
        fault = "PyBullet's solution blew up: the model is too stiff for it, or passes a singular position."
    elif not _shrinks(series) and _is_rounding(series):
        fault = "PyBullet's steps are so short that its rounding outgrows its error; try a longer duration."
    elif not _shrinks(series):
        fault = "The difference does not shrink with PyBullet's step."
    elif not last.passed:
        fault = "PyBullet ran out of steps while the difference was still shrinking; try a shorter duration."
    errors = " → ".join(f"{comparison.relative_error:.1e}" for comparison in series).replace(
        "nan", "unstable"
    )
    return replace(
        last,
        fault=fault,
        note=f"{errors} of its scale as the step halves.",
        convergence=tuple(c.error for c in series),
    )
