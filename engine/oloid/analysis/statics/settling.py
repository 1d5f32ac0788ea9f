"""Lets a mechanism creep from its start until it rests.

Each step solves (K + μ·M)·δ = Q: an implicit step of the motion M·ż = Q through a very thick fluid, which
becomes Newton's method as μ falls to zero. Creeping cannot pass over a crest, and it leaves the centre of
mass of a neutral degree of freedom where it was.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from oloid.analysis.assembly.assembly import assemble
from oloid.analysis.motion.preparation import start_of
from oloid.analysis.statics.static_forces import Statics
from oloid.analysis.statics.supports import Supports
from oloid.errors import Location, MotionError, OloidError
from oloid.kernels.data.tables import BALL_X
from oloid.model.model import Model

# Lengths of steps, in radians or sizes.
_FIRST_STEP = 1e-3
_USUAL_LONGEST = 0.2  # a step is longer only where the forces are linear
_SETTLED = 1e-13
_TRUSTED = 1e-7  # a shorter Newton step needs no check
_FURTHEST = 1e7
_MOST_STEPS = 600
_JOINT_DRAG = 0.1  # added to M, of each coordinate's own inertia: it keeps a long chain from crumpling
_STIFF = 30.0  # times the softest motion

_RUNAWAY_FIX = (
    "hold it with a drive, a spring or a stop, or lessen the load; motors act with their stall torque"
)
_JUMP_FIX = "for dry friction use `type: friction`, for a limit `type: stop`; else smooth the jump with step"


class Rest(NamedTuple):
    """`statics` is placed at the balance. `ways` has a column for each motion that the supports leave."""

    statics: Statics
    supports: Supports
    ways: np.ndarray


def _unhindered(rows: np.ndarray) -> np.ndarray:
    rows = rows[rows.any(axis=1)]
    if not len(rows):
        return np.eye(rows.shape[1])
    _, sizes, right = np.linalg.svd(rows / np.abs(rows).max(axis=1, keepdims=True))
    return right[(sizes > 1e-9).sum() :].T


def principal_motions(stiffness: np.ndarray, mass: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues of the stiffness's symmetric part, and eigenvectors of unit mass as columns."""
    to_unit = np.linalg.inv(np.linalg.cholesky(mass))
    values, vectors = np.linalg.eigh(to_unit @ (0.5 * (stiffness + stiffness.T)) @ to_unit.T)
    return values, to_unit.T @ vectors


def _joint_inertias(statics: Statics, metric: np.ndarray) -> np.ndarray:
    """Each coordinate's own, but alike for a ball's three: a slender link would twist away at every step."""
    kinds = statics.m.links["kind"][statics.free]
    joints = statics.free - np.where(kinds >= BALL_X, kinds - BALL_X, 0)
    largest = np.zeros(statics.m.link_count)
    np.maximum.at(largest, joints, np.diag(metric))
    return largest[joints]


class _Slope:
    """The forces near one posture, in their principal motions, with the `held` restraints locked."""

    def __init__(self, statics: Statics, supports: Supports) -> None:
        self.q, self.free, self.metric = statics.q, statics.free, statics.metric()
        self.scaled_motions = statics.motions / statics.scales
        self.forces = supports.share(self.metric)
        self.stiffness = statics.rough_stiffness()
        self._statics = statics
        self._load, self._conservative, self._rows = statics.load, statics.conservative, supports.rows()
        self.hold(supports.stuck | (supports.forces != 0))

    def hold(self, held: np.ndarray) -> None:
        self.held, self.ways = held, _unhindered(self._rows[held])
        drag = self.metric + _JOINT_DRAG * np.diag(_joint_inertias(self._statics, self.metric))
        values, shapes = principal_motions(*(self.ways.T @ a @ self.ways for a in (self.stiffness, drag)))
        shapes = self.ways @ shapes
        sizes, noise = np.abs(shapes), self._statics.force_noise(self.stiffness, shapes)
        self.balanced = bool((np.abs(self.forces @ shapes) <= noise).all())
        doubt = 1e-9 * (sizes * (np.abs(self.stiffness) @ sizes)).sum(axis=0) + 1e-8 * self._load @ sizes**2
        idle = (np.abs(values) <= doubt) & (np.abs(self.forces @ shapes) <= noise)
        self.shapes, self.values = shapes[:, ~idle], values[~idle]
        if idle.any():  # the joints' drag must not give the neutral motions any momentum
            momenta = shapes[:, idle].T @ self.metric
            self.shapes -= shapes[:, idle] @ np.linalg.solve(momenta @ shapes[:, idle], momenta @ self.shapes)
        self._find_downhill(doubt[~idle])

    def _find_downhill(self, doubt: np.ndarray) -> None:
        self.matrix, self.downhill, self.lowest = None, None, self.values.min(initial=np.inf)
        if not self._conservative:  # forces that have no potential can make the matrix unsymmetric
            self.matrix = self.shapes.T @ self.stiffness @ self.shapes
        falling = self.values < -doubt
        if falling.any() and self.matrix is None:
            self.downhill = self.shapes[:, np.argmax(falling)]
        elif falling.any() and self.matrix is not None:
            roots, vectors = np.linalg.eig(self.matrix)
            first = np.argmin(roots.real)
            self.lowest = roots[first].real
            if roots[first].imag == 0 and self.lowest < -doubt[falling].min():
                self.downhill = self.shapes @ vectors[:, first].real

    def length(self, change: np.ndarray) -> float:
        return float(np.abs(change @ self.scaled_motions).max())

    def response(self, forces: np.ndarray, drag: float) -> np.ndarray:
        loads = forces @ self.shapes
        if self.matrix is None:
            return self.shapes @ (loads / (self.values + drag))
        return self.shapes @ np.linalg.solve(self.matrix + drag * np.eye(len(loads)), loads)

    def step(self, reach: float) -> tuple[np.ndarray, float]:
        """A change no longer than `reach`, and its μ."""
        if not len(self.values):
            return np.zeros(len(self.free)), 0.0
        if self.lowest > 0 and self.length(change := self.response(self.forces, 0.0)) <= reach:
            return change, 0.0
        least = max(-self.lowest, 0.0) * 1.01
        enough = (
            np.abs(self.forces @ self.shapes) @ np.abs(self.shapes.T @ self.scaled_motions)
        ).max() / reach
        high = 2.0 * enough + 1e-3 * least + 1e-100
        low = 1e-12 * high
        for _ in range(9):
            middle = math.sqrt(low * high)
            too_long = self.length(self.response(self.forces, least + middle)) > reach
            low, high = (middle, high) if too_long else (low, middle)
        change = self.response(self.forces, least + high)
        if self.downhill is not None and self.length(change) < 0.1 * reach:  # symmetry keeps it on a ridge
            way = self.downhill / self.length(self.downhill)
            change = change + 0.5 * reach * way * np.sign(way[np.argmax(np.abs(way))])
        return change, least + high

    def drag_at_least(self, drag: float) -> float:
        return drag if drag + self.lowest > 0.3 * drag else drag - 1.5 * self.lowest + 1e-100


class _Creep:
    def __init__(self, statics: Statics, supports: Supports) -> None:
        self.statics, self.supports = statics, supports
        self.here = _Slope(statics, supports)
        self.reach, self.travel = _FIRST_STEP, np.zeros(len(statics.scales))
        self.trouble: MotionError | None = None  # why the last step that failed did so

    def settle(self) -> None:
        if self.here.balanced:  # even if unstable: it is the user's to know
            return
        self.reach, before = _FIRST_STEP, math.inf
        for _ in range(_MOST_STEPS + 5 * len(self.here.free) + 5 * len(self.supports.links)):
            change, drag = self._allowed_step()
            length, here = self.here.length(change), self.here
            moved = length > 0 and self._advance(change, drag)
            # One short step is not enough: it may only have left a stiff stop.
            stalled = (
                not drag
                and before < _TRUSTED
                and (length < _SETTLED or 0.5 * before < length < 0.1 * _TRUSTED)
            )
            if stalled or not length or (here.balanced and self.here.balanced and here.downhill is None):
                return
            if self.reach < 100 * _SETTLED:
                cause = "the forces on {} jump, and change sign without passing zero"
                raise self.trouble or self._failure(change @ here.scaled_motions, cause, _JUMP_FIX)
            if np.abs(self.travel).max() > _FURTHEST:
                break
            before = length if moved and not drag else math.inf
        link = int(np.argmax(np.abs(self.travel)))
        far = abs(self.travel[link]) * self.statics.scales[link]
        unit = "m" if self.statics.topology.is_slide[link] else "rad"
        raise self._failure(self.travel, f"nothing brings {{}} to rest within {far:.3g} {unit}", _RUNAWAY_FIX)

    def _allowed_step(self) -> tuple[np.ndarray, float]:
        """Also holds the stops that touch without force, if the step would press into them."""
        below, above = self.supports.touching()
        while True:
            change, drag = self.here.step(self.reach)
            moves = self.supports.rows() @ change
            pressed = ~self.here.held & (below & (moves < 0) | above & (moves > 0))
            if not pressed.any():
                return change, drag
            self.here.hold(self.here.held | pressed)

    def _closed(self, here: _Slope, change: np.ndarray) -> tuple[np.ndarray | None, np.ndarray]:
        """The posture after a change, which is cut short at the first stop."""
        supports, posture = self.supports, self.statics.posture
        share, reached = supports.room(change, here.held)
        pins = {int(link): float(here.q[link]) for link in supports.links[here.held]}
        pins |= reached | self.statics.drive_pins
        guess = posture.moved(here.q, share * change @ here.scaled_motions)
        q, closed = posture.close(guess, pins)
        if closed and (overrun := supports.overrun(q)):
            q, closed = posture.close(q, overrun | pins)
        near = np.abs(posture.difference(q, guess)).max() < 0.5 * here.length(change) + 1e-8
        return q if closed and near and not supports.overrun(q) else None, share * change

    def _advance(self, change: np.ndarray, drag: float) -> bool:
        here, statics, wanted = self.here, self.statics, self.here.length(change)
        q, change = self._closed(here, change)
        there, miss = self._relaxed(self._slope_at(q), drag, wanted), math.inf
        if there is not None:
            miss = self._miss(there, change, drag) / wanted if drag or wanted > _TRUSTED else 0.0
        if there is None or not miss < 0.8:
            self.reach = 0.3 * wanted
            statics.place(here.q)
            self.supports.share(here.metric)
            return False
        self.here, self.travel = there, self.travel + change @ here.scaled_motions
        if miss < 0.25:
            self.reach = max(self.reach, min(2.5 * wanted, math.inf if miss < 1e-3 else _USUAL_LONGEST))
        return True

    def _slope_at(self, q: np.ndarray | None) -> _Slope | None:
        try:
            return _Slope(self.statics, self.supports) if q is not None and self.statics.place(q) else None
        except MotionError as error:  # a force may have no value there, as a gas spring's beyond its end
            self.trouble = error
            return None

    def _relaxed(self, there: _Slope | None, drag: float, step: float) -> _Slope | None:
        """A straight step along an arc strains stiff springs, whose tension would pass for stiffness."""
        soft = drag + abs(self.here.lowest)
        count = int((self.here.values > _STIFF * soft).sum())
        for _ in range(4 if count and step > _TRUSTED else 0):
            if there is None or (there.held != self.here.held).any() or len(there.values) <= count:
                break
            shapes, values = there.shapes[:, -count:], there.values[-count:]
            shifts = there.forces @ shapes / np.maximum(values, soft)
            strain = there.length(shapes @ shifts)
            if there.length(shapes @ (shifts * values)) < 0.5 * soft or strain > 0.5 * step:
                break
            there = self._slope_at(self._closed(there, shapes @ shifts)[0])
        return there

    def _miss(self, there: _Slope, change: np.ndarray, drag: float) -> float:
        """How far the step ends from where it would have, had the forces been linear."""
        here = self.here
        if (there.held != here.held).any() or not len(there.values):
            return 0.2 * here.length(change)  # unknown: the step is taken, but earns no long ones
        expected = there.scaled_motions[:, here.free] @ (here.forces - here.stiffness @ change)
        defect = there.forces - expected
        return there.length(there.response(defect, there.drag_at_least(drag)))

    def _failure(self, motion: np.ndarray, cause: str, fix: str) -> OloidError:
        statics = self.statics
        if statics.m.row_count and statics.d.conditioning < 1e-3 * statics.start.mobility.usual_conditioning:
            return _singular(statics.model, "comes to rest")
        topology, model = statics.topology, statics.model
        link = int(np.argmax(np.abs(motion[1:]))) + 1
        edge = topology.edges[topology.link_edges[link]]
        part = model.joints[edge.joint] if edge.joint else model.bodies[topology.body_names[edge.far]]
        cause = cause.replace("{}", topology.describe_link(link) + ("" if edge.joint else ","))
        return OloidError(f"no equilibrium is found: {cause}", fix=fix, where=part.where)


def _singular(model: Model, verb: str) -> OloidError:
    return OloidError(
        f"the mechanism {verb} in a singular position, where its mobility and reactions are not determined",
        fix="change the start, a length or a load, so that the links do not lie in line",
        where=Location(model.file),
    )


def _leave_singular_start(statics: Statics, q: np.ndarray) -> bool:
    """Go a little way along the branch that a run would take. Drives, stops or friction may forbid that."""
    if statics.model.drives or statics.m.forces.restraint_count:
        return False
    leaving = start_of(statics.model).d
    way = (leaving.v if leaving.v.any() else leaving.a) / statics.scales
    if not way.any():
        return False
    q, closed = statics.posture.close(statics.posture.moved(q, 0.02 * way / np.abs(way).max()), {})
    return closed and statics.place(q)


def find_rest(model: Model, with_friction: bool) -> Rest:
    assembly = assemble(model)
    statics = Statics(assembly)
    if not (statics.place(assembly._q) or _leave_singular_start(statics, assembly._q)):
        raise _singular(model, "starts")
    supports = Supports(statics, with_friction)
    if not len(statics.free):
        return Rest(statics, supports, np.zeros((0, 0)))
    creep = _Creep(statics, supports)
    creep.settle()
    while supports.release_slipping(creep.here.metric, creep.here.stiffness):
        creep.here = _Slope(statics, supports)
        creep.settle()
    return Rest(statics, supports, _unhindered(supports.rows()[supports.stuck | (supports.forces != 0)]))
