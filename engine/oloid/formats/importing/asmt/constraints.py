"""An assembly's joints, gears, motions and limits."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import cached_property

from oloid.formats.importing import frames
from oloid.formats.importing.asmt import chains
from oloid.formats.importing.asmt.formulas import Untranslatable, translate, value_of
from oloid.formats.importing.asmt.gauges import Gauge, Gauges, Quantity, measure
from oloid.formats.importing.asmt.limits import Limit, add_limits
from oloid.formats.importing.asmt.outline import Record
from oloid.formats.importing.asmt.spelling import ball_joint_kind, candidates
from oloid.formats.importing.draft import Draft, Marker
from oloid.formats.importing.formula import shifted, weighted_sum
from oloid.formats.importing.frames import AXES
from oloid.model.mechanism.parts import Coordinate
from oloid.model.spelling import did_you_mean

_JOINTS = (*chains.RECIPES, "SphSphJoint", "ConstantVelocityJoint")
_GEARING = ("GearJoint", "RackPinionJoint", "ScrewJoint")
_MOTIONS: dict[str, Quantity] = {"RotationalMotion": "angle", "TranslationalMotion": "z"}
_FORMULAS = {"RotationalMotion": "RotationZ", "TranslationalMotion": "TranslationZ", "GeneralMotion": "rIJI1"}
_LIMITS: dict[str, Quantity] = {"RotationLimit": "angle", "TranslationLimit": "z"}


class Constraints:
    def __init__(
        self, draft: Draft, assembly: Record, markers: dict[str, Marker], unit: float, start_time: float
    ) -> None:
        self._draft, self._markers, self._unit = draft, markers, unit
        self._time = {"time": shifted("t", -start_time)}
        self._records = {
            kind: assembly.inside("ConstraintSets", kind) for kind in ("Joints", "Motions", "Limits")
        }
        self._joints = {  # the solver, too, takes the first of a name
            f"/{assembly.word('Name', '')}/{each.word('Name', '')}": each
            for each in self._records["Joints"][::-1]
        }
        self._taken: set[Coordinate] = set()  # by a drive, or as a coupling's follower
        self._driven: set[Coordinate] = set()
        self.ratios: list[dict[Coordinate, float]] = []  # each sum of factor · speed is zero

    def add_all(self) -> None:
        joints = [record for record in self._records["Joints"] if not self._is_void(record)]
        for record in joints:
            self._restore_type(record)
            if record.text not in _GEARING:
                self._add_joint(record)
        for record in self._records["Motions"]:
            self._add_motion(record)
        for record in joints:
            if record.text in _GEARING:
                self._add_gearing(record)
        self._add_limits()

    @cached_property
    def _gauges(self) -> Gauges:
        return Gauges(self._draft)

    def ends(self, record: Record) -> tuple[Marker, Marker]:
        if joint := _path(record.word("MotionJoint", "")):
            if joint not in self._joints:
                raise record.child("MotionJoint").error(
                    f"there is no joint '{joint}'", did_you_mean(joint, self._joints) or "add the joint"
                )
            record = self._joints[joint]
        return self._marker(record, "MarkerI"), self._marker(record, "MarkerJ")

    def _is_void(self, record: Record) -> bool:
        """Whether both markers are on one part, or on the ground. It is then noted."""
        if not candidates(record.text, (*_JOINTS, *_GEARING, *_FORMULAS, *_LIMITS)):
            return False
        first, second = self.ends(record)
        if first.body == second.body and record.text in _FORMULAS:
            self._draft.notes.changes_motion("motions between two markers of one part", record.name)
        elif first.body == second.body:
            remark = "joints and limits between two markers of one part, or of the ground"
            self._draft.notes.harmless(remark, record.name)
        return first.body == second.body

    def _marker(self, record: Record, key: str) -> Marker:
        path = _path(record.word(key))
        if path not in self._markers:
            raise (
                record.child(key)
                .children[0]
                .error(f"there is no marker '{path}'", did_you_mean(path, self._markers) or "add the marker")
            )
        if self._markers[path].point is None:
            self._draft.notes.decided("a part's mass marker serves as an ordinary marker in", record.name)
        return self._markers[path]

    def _restore_type(self, record: Record) -> None:
        kinds = candidates(record.text, (*_JOINTS, *_GEARING))
        if len(kinds) > 1:
            distance = abs(record.number("distanceIJ", 0)) * self._unit
            kinds = [ball_joint_kind(record, self._draft.relative(*self.ends(record)), distance)]
        record.text = kinds[0] if kinds else record.text

    def _add_joint(self, record: Record) -> None:
        draft, name, kind = self._draft, record.name, record.text
        if kind not in _JOINTS:
            draft.notes.changes_motion(f"joints of the unknown type {kind[:60]}", name)
            return
        first, second = self.ends(record)
        start = draft.relative(first, second)
        if kind == "SphSphJoint":
            length = abs(record.number("distanceIJ", 0)) * self._unit
            draft.add_joint(
                name, "distance" if length else "spherical", first, second, own=True, length=length
            )
        elif kind == "ConstantVelocityJoint":
            *bends, twist = chains.add_chain(draft, name, first, second, chains.constant_velocity(start))
            halves = (f"tan({draft.output(Coordinate(bend))}/2)" for bend in bends)
            draft.add_coupling(name, Coordinate(twist), f"-2*atan({'*'.join(halves)})")
            self._taken.add(Coordinate(twist))
        else:
            recipe, key = chains.RECIPES[kind]
            size = record.number(key, 0) * (1 if kind == "AngleJoint" else self._unit) if key else 0.0
            if kind == "AngleJoint" and abs(math.sin(size)) < 1e-9 and start[2, 2] * math.cos(size) < 0:
                draft.notes.decided("axes at an angle of 0° or 180° keep the side that they start on", name)
            chains.add_chain(draft, name, first, second, recipe(start, size))

    def _formula(self, record: Record, key: str) -> tuple[str, float]:
        """A formula of time, and its value at the start."""
        written = record.child(key)
        where = (written.children or [written])[0].where
        text = translate(record.word(key, ""), self._time, where)
        return text, value_of(text, where, t=0.0)

    def _add_motion(self, record: Record) -> None:
        name, notes = record.name, self._draft.notes
        try:
            if record.text in _FORMULAS and not record.find(_FORMULAS[record.text]):
                # OndselSolver writes some kinds of motion without their formulas.
                notes.changes_motion(
                    "motions that were exported with no formula (add `drives` for them)", name
                )
            elif self._is_void(record):
                return
            elif record.text in _MOTIONS:
                self._add_single_motion(record, _MOTIONS[record.text], _FORMULAS[record.text])
            elif record.text == "GeneralMotion":
                self._add_general_motion(record)
            elif record.text == "AllowRotation":
                notes.harmless("AllowRotation, which only guides FreeCAD's assembly", name)
            else:
                notes.changes_motion(f"motions of the unknown type {record.text[:60]}", name)
        except Untranslatable as word:
            notes.changes_motion(f"motions whose formula uses `{word}`, so that their joints are free", name)

    def _add_single_motion(self, record: Record, quantity: Quantity, key: str) -> None:
        name, (first, second) = record.name, self.ends(record)
        text, start = self._formula(record, key)
        gauge = self._gauges.gauge(name, quantity, first, second, single=True)
        ((coordinate, factor),) = gauge.factors.items()
        scale, offset = (self._unit, 0.0) if quantity == "z" else (1.0, 0.0)
        if quantity == "angle":
            # The solver holds only the sine of the error at zero, so it keeps the half turn it starts in.
            found = measure(quantity, self._draft.relative(first, second))
            if math.cos(found - start) < -1e-6:
                offset = math.pi
                self._draft.notes.decided(
                    "motions that start half a turn from their formula stay so, as in FreeCAD", name
                )
            offset = frames.nearest_turn(offset - gauge.constant, 1e-9) + gauge.constant
        self._drive(record, name, coordinate, text, start, scale / factor, (offset - gauge.constant) / factor)

    def _drive(
        self,
        record: Record,
        name: str,
        coordinate: Coordinate,
        text: str,
        start: float,
        scale: float,
        offset: float = 0,
    ) -> None:
        if coordinate in self._driven:
            raise record.error(f"{record} moves a joint that another motion moves", "remove one of the two")
        offset = round(offset, 13)
        if scale != 1 or offset:
            text = weighted_sum([(scale, f"({text})"), (offset, "")])
        self._draft.add_drive(name, coordinate, text, scale * start + offset, own=name == record.name)
        self._taken.add(coordinate)
        self._driven.add(coordinate)
        self.ratios.append({coordinate: 1.0})

    def _add_general_motion(self, record: Record) -> None:
        name, (first, second) = record.name, self.ends(record)
        laws = [self._formula(record, f"{key}{index}") for key in ("rIJI", "angIJJ") for index in (1, 2, 3)]
        axes = _rotation_order(record)
        reached = frames.frame([start * self._unit for _, start in laws[:3]])
        steps = chains.slides(reached, "xyz")
        for index, (axis, (_, angle)) in enumerate(zip(axes, laws[3:], strict=True), 1):
            reached, pin = reached @ frames.turn(AXES[axis], angle), frames.along(AXES[axis])
            steps.append(chains.Step(f"turn{index}", "revolute", pin, pin, reached))
        flip = chains.squared(frames.inverse(reached) @ self._draft.relative(first, second))
        joints = chains.add_chain(self._draft, name, first, second, chains.ending(steps, flip))
        for joint, (text, start), scale in zip(joints, laws, [self._unit] * 3 + [1.0] * 3, strict=True):
            self._drive(record, f"{joint}_drive", Coordinate(joint), text, start, scale)

    def _add_gearing(self, record: Record) -> None:
        """Each holds a weighted sum of two quantities at its value at the start."""
        name, (first, second) = record.name, self.ends(record)
        terms: list[tuple[float, Quantity, Marker, Marker]]
        if record.text == "GearJoint":
            terms = [
                (record.number("radiusI"), "orbit", first, second),
                (record.number("radiusJ"), "orbit", second, first),
            ]
        elif record.text == "RackPinionJoint":
            terms = [
                (1, "x", first, second),
                (record.number("pitchRadius") * self._unit, "angle", first, second),
            ]
        else:
            terms = [
                (1, "z", first, second),
                (-record.number("pitch") * self._unit / math.tau, "angle", first, second),
            ]
        factors: dict[Coordinate, float] = defaultdict(float)
        for weight, quantity, *ends in terms:
            if quantity == "orbit" and math.hypot(*self._draft.relative(*ends)[:2, 3]) < 1e-12:
                raise record.error(
                    f"the gears of {record} have one centre", "put each marker on its own gear's axis"
                )
            for coordinate, factor in self._gauges.gauge(name, quantity, ends[0], ends[1]).factors.items():
                factors[coordinate] += weight * factor
        self._couple(name, {each: factor for each, factor in factors.items() if abs(factor) > 1e-14})

    def _couple(self, name: str, factors: dict[Coordinate, float]) -> None:
        draft = self._draft
        if not factors:
            draft.notes.harmless("gears, racks and screws between parts that cannot move as they act", name)
            return
        self.ratios.append(factors)
        follower = next(
            (each for each in reversed(factors) if each not in self._taken), next(reversed(factors))
        )
        self._taken.add(follower)
        leaders = {each: -factor / factors[follower] for each, factor in factors.items() if each != follower}
        rest = draft.position(follower) - sum(ratio * draft.position(each) for each, ratio in leaders.items())
        law = weighted_sum(
            [*((ratio, draft.output(each)) for each, ratio in leaders.items()), (round(rest, 13), "")]
        )
        if leaders:
            draft.add_coupling(name, follower, law, own=True)
        else:
            draft.add_drive(name, follower, law, own=True)

    def _add_limits(self) -> None:
        limits: dict[Coordinate, list[Limit]] = defaultdict(list)
        for record in self._records["Limits"]:
            if record.text not in _LIMITS:
                self._draft.notes.changes_motion(f"limits of the type {record.text[:60]}", record.name)
            elif not self._is_void(record):
                coordinate, limit = self._limit(record, _LIMITS[record.text])
                if coordinate in self._driven:
                    self._draft.notes.harmless("limits of driven joints", record.name)
                else:
                    limits[coordinate].append(limit)
        for coordinate, each in limits.items():
            add_limits(self._draft, coordinate, each)

    def _limit(self, record: Record, quantity: Quantity) -> tuple[Coordinate, Limit]:
        side = record.word("Type")
        if side not in ("=<", "=>"):
            raise record.child("Type").error(f"{record} has the unknown type '{side[:20]}'", "write =< or =>")
        try:
            value = self._formula(record, "Limit")[1] * (self._unit if quantity == "z" else 1)
        except Untranslatable as word:
            raise record.child("Limit").error(f"the limit uses `{word}`", "write it as a number") from None
        first, second = self.ends(record)
        gauge: Gauge = self._gauges.gauge(record.name, quantity, first, second, single=True)
        ((coordinate, factor),) = gauge.factors.items()
        start = gauge.constant + factor * self._draft.position(coordinate)
        shift = 0.0
        if quantity == "angle":
            start = frames.nearest_turn(start, 1e-9)
            shift = start - frames.nearest_turn(start, math.pi / 2)
        is_upper = (side == "=<") == (factor > 0)
        return coordinate, Limit(record.name, is_upper, (value - start) / factor, shift / factor)


def _path(written: str) -> str:
    """Names lose the spaces at their ends when they are read, so paths must too."""
    return "/".join(name.strip() for name in written.split("/"))


def _rotation_order(record: Record) -> list[int]:
    """Some versions write the axes' numbers on the level of their heading."""
    heading = record.child("RotationOrder")
    following = record.children[record.children.index(heading) + 1 :]
    digits = "".join("".join(each.text.split()) for each in heading.children or following[:1])
    if len(digits) != 3 or set(digits) - set("123"):
        raise heading.error(f"the RotationOrder of {record} is not three axes", "write, say, 1 2 3")
    return [int(digit) - 1 for digit in digits]
