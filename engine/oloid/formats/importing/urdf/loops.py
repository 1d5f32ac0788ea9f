"""The loops that URDF cannot state: closed by naming two frames, in an option or a YAML file beside it."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import permutations
from pathlib import Path
from typing import Any, NamedTuple

from oloid.errors import InputError, Location
from oloid.formats.importing.notes import Notes
from oloid.formats.importing.options import Options
from oloid.formats.yaml_file import read_yaml
from oloid.model.data_files.text import read_text
from oloid.model.document import line_of
from oloid.model.spelling import did_you_mean

_CLOSURE_TYPES = {"3d": "spherical", "6d": "fixed"} | {
    name: name for name in ("spherical", "fixed", "revolute", "prismatic", "cylindrical", "planar")
}
# A universal joint's type is followed by its two pins.
_NEW_TYPES = {"spherical": "spherical", "fixed": "fixed", "cardan": "universal xy"} | {
    f"ujoint_{first}{second}": f"universal {first}{second}" for first, second in permutations("xyz", 2)
}
_KEYS = ("closed_loop", "type", "joint_name", "joint_type", "name_mot")


class Closure(NamedTuple):
    first: str
    second: str
    type: str
    where: Location


@dataclass
class Loops:
    closures: list[Closure] = field(default_factory=list)
    new_types: dict[str, tuple[str, Location]] = field(default_factory=dict)  # by joint
    file: Path | None = None


def read_loops(path: Path, options: Options, notes: Notes) -> Loops:
    loops = Loops(file=options.loops or _file_beside(path))
    if loops.file:
        _read_file(loops, loops.file, notes)
    named = {frozenset(closure[:2]) for closure in loops.closures}
    for words in options.close:
        if isinstance(words, str) or len(words) not in (2, 3):
            fix = "name two frames and perhaps a type: --close tip_a,tip_b,revolute"
            raise InputError(f"cannot close a loop with {words!r}", fix=fix, where=Location(str(path)))
        closure = _closure(words[0], words[1], words[2] if words[2:] else "spherical", Location(str(path)))
        if frozenset(closure[:2]) in named:
            loops.closures = [each for each in loops.closures if {*each[:2]} != {*closure[:2]}]
        loops.closures.append(closure)
    return loops


def _file_beside(path: Path) -> Path | None:
    for suffix in (".yaml", ".yml"):
        beside = path.with_suffix(suffix)
        if beside.is_file() and any(
            line.lstrip("{\"' ").startswith("closed_loop") for line in read_text(beside).splitlines()
        ):
            return beside
    return None


def _closure(first: object, second: object, kind: object, where: Location) -> Closure:
    return Closure(str(first), str(second), _translated(kind, _CLOSURE_TYPES, where), where)


def _translated(word: object, types: dict[str, str], where: Location) -> str:
    key = str(word).strip().lower()
    if key not in types:
        raise InputError(f"'{word}' is not a known type of joint", fix=did_you_mean(key, types), where=where)
    return types[key]


def _read_file(loops: Loops, file: Path, notes: Notes) -> None:
    data = read_yaml(file)
    if not (isinstance(data, dict) and "closed_loop" in data):
        fix = "write `closed_loop: [[frame_a, frame_b]]` and `type: [3d]`"
        raise InputError("this file names no loops", fix=fix, where=Location(str(file)))
    for pair, kind, where in _paired(data, "closed_loop", "type", file):
        if not (isinstance(pair, list) and len(pair) == 2):
            raise InputError(
                "a loop needs two frames", fix="write `closed_loop: [[frame_a, frame_b]]`", where=where
            )
        loops.closures.append(_closure(pair[0], pair[1], kind, where))
    for joint, kind, where in _paired(data, "joint_name", "joint_type", file):
        loops.new_types[str(joint)] = _translated(kind, _NEW_TYPES, where), where
    notes.decided(f"loops are closed as {file.name} says")
    if motors := _listed(data, "name_mot"):
        notes.harmless("motors, which have no motion to follow (add `drives` for them)", *map(str, motors))
    if unknown := [str(key) for key in data if key not in _KEYS]:
        notes.changes_motion(f"unknown keys of {file.name}", *unknown)


def _listed(data: dict[str, Any], key: str) -> list[Any]:
    value = data.get(key)
    return value if isinstance(value, list) else [] if value is None else [value]


def _paired(data: dict[str, Any], key: str, type_key: str, file: Path) -> list[tuple[Any, Any, Location]]:
    things, types = _listed(data, key), _listed(data, type_key)
    line = line_of(data, key)
    if len(things) != len(types):
        cause = f"`{key}` has {len(things)} entries but `{type_key}` has {len(types)}"
        raise InputError(cause, fix="give one type for each", where=Location(str(file), line))
    places = (Location(str(file), line_of(things, index) or line) for index in range(len(things)))
    return list(zip(things, types, places, strict=True))
