"""An assembly's parts: their markers, masses and shapes, and the state that they start in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from oloid.formats.importing import frames
from oloid.formats.importing.asmt.outline import Record
from oloid.formats.importing.draft import Solid
from oloid.formats.importing.frames import Array, Frame, Mass, Z
from oloid.formats.importing.notes import Notes
from oloid.formats.importing.numbers import read_numbers

_STATE_ROWS = ["X", "Y", "Z", "Bryantx", "Bryanty", "Bryantz", "VX", "VY", "VZ", "OmegaX", "OmegaY", "OmegaZ"]
_SAME_STATE = 1e-5  # relative to the largest position or velocity
_MOST_NUMBERS = 100_000


@dataclass(eq=False)
class Part:
    record: Record
    name: str
    pose: Frame
    velocity: Array
    spin: Array


def read_part(record: Record, unit: float) -> Part:
    velocity = record.vector("Velocity3D") * unit
    return Part(record, record.name, record.pose(unit), velocity, record.vector("Omega3D"))


def markers_of(holder: Record, unit: float) -> list[tuple[Record, Frame]]:
    references = [each for kind in ("RefPoints", "RefCurves", "RefSurfaces") for each in holder.inside(kind)]
    return [
        (marker, each.pose(unit) @ marker.pose(unit))
        for each in references
        for marker in each.inside("Markers")
    ]


def mass_of(part: Record, unit: float) -> Mass:
    marker = part.find("PrincipalMassMarker")
    if marker is None:
        return Mass()
    if marker.number("Mass") < 0:
        raise marker.child("Mass").error(f"the mass of {part} is negative", "write zero or a positive number")
    moments = marker.numbers("MomentOfInertias", 3) * unit**2
    return Mass(marker.number("Mass"), np.zeros(3), np.diag(moments)).placed(marker.pose(unit))


def shapes_of(part: Record, unit: float, notes: Notes) -> list[Solid]:
    shapes: list[Solid] = []
    for feature in part.inside("FeatureOrder"):
        figures = feature.inside("Sketch", "Graphics") if feature.text == "Extrusion" else []
        solids = [_extruded(feature, figure, unit) for figure in figures]
        shapes += filter(None, solids)
        if not (solids and all(solids)):
            notes.harmless("shapes other than extruded rectangles, circles and polygons, in", part.name)
    return shapes


def _extruded(feature: Record, figure: Record, unit: float) -> Solid | None:
    start, end = feature.number("zStart") * unit, feature.number("zEnd") * unit
    if figure.text not in ("Rectangle", "Circle", "Polyline") or start == end:
        return None
    corner = frames.frame([*figure.numbers("Position2D", 2) * unit, (start + end) / 2])
    place = feature.child("Sketch").pose(unit) @ corner @ frames.turn(Z, figure.number("Angle", 0))
    if figure.text == "Circle":
        radius = abs(figure.number("Radius")) * unit
        return Solid("cylinder", {"radius": radius, "length": abs(end - start)}, place) if radius else None
    if figure.text == "Rectangle":
        size = np.array([figure.number("xLength") * unit, figure.number("yLength") * unit, end - start])
        return (
            Solid("box", {"size": abs(size)}, place @ frames.frame(size * (0.5, 0.5, 0)))
            if size.all()
            else None
        )
    rows = {row.text[:1]: row for row in figure.children}
    if not {"x", "y"} <= rows.keys():
        return None
    x = read_numbers(rows["x"].text[1:], "x", rows["x"].where, 0, _MOST_NUMBERS)
    y = read_numbers(rows["y"].text[1:], "y", rows["y"].where, len(x))
    outline = list(dict.fromkeys(zip(x * unit, y * unit, strict=True)))
    return Solid("extrusion", {"outline": np.array(outline), "thickness": abs(end - start)}, place)


def stored_states(top: Record, assembly: str, parts: list[Part], unit: float) -> dict[Part, Array]:
    """For each part a row of `_STATE_ROWS` for the input and for each stored time; empty without results."""
    tables: dict[str, dict[str, Record]] = {}
    rows: dict[str, Record] = {}
    for record in top.children:
        key = record.text.split(None, 1)[0]
        if key.endswith("Series"):
            rows = tables.setdefault(record.text.removeprefix("PartSeries").strip(), {})
        elif key in _STATE_ROWS:
            rows[key] = record
    states = {}
    for part in parts:
        rows = tables.get(f"/{assembly}/{part.record.word('Name', '')}", {})
        columns = [rows[key].text.split()[1:] for key in _STATE_ROWS if key in rows]
        try:
            state = np.array(columns, dtype=float).T
        except ValueError:
            return {}
        if len(columns) < len(_STATE_ROWS) or len(state) < 2 or not (abs(state) < 1e30).all():
            return {}
        states[part] = state * np.repeat([unit, 1, unit, 1], 3)
    return states if len({len(state) for state in states.values()}) == 1 else {}


def rewind(states: dict[Part, Array], notes: Notes) -> None:
    """Parts are saved wherever the animation stopped; the stored run starts at its first frame."""
    length = max(max(abs(state[:, :3]).max() for state in states.values()), 1e-9)
    speed = max(max(abs(state[:, 6:]).max() for state in states.values()), 1e-9)
    misses = np.max([_misses(part, state, length, speed) for part, state in states.items()], axis=0)
    if misses.min() > _SAME_STATE:
        notes.harmless("stored results, which were computed before the parts were last moved")
        return
    notes.harmless("stored results")
    if misses[1] > _SAME_STATE:
        notes.decided(
            "the parts start as in the first frame of the stored results, not as they were last shown"
        )
    for part, state in states.items():
        part.pose = frames.frame(state[1, :3]) @ frames.turns("xyz", state[1, 3:6])
        part.velocity, part.spin = state[1, 6:9], state[1, 9:]


def _misses(part: Part, state: Array, length: float, speed: float) -> Array:
    """How far the part as saved is from each stored state, relatively."""
    (sx, sy, sz), (cx, cy, cz) = np.sin(state[:, 3:6].T), np.cos(state[:, 3:6].T)
    first_row, last_column = np.array([cy * cz, -cy * sz, sy]).T, np.array([sy, -sx * cy, cx * cy]).T
    differences = [
        (state[:, :3] - part.pose[:3, 3]) / length,
        first_row - part.pose[0, :3],
        last_column - part.pose[:3, 2],
        (state[:, 6:] - np.concatenate([part.velocity, part.spin])) / speed,
    ]
    return abs(np.hstack(differences)).max(axis=1)
