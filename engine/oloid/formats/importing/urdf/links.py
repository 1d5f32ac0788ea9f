"""A URDF link's mass and look."""

from __future__ import annotations

from typing import Any

import numpy as np

from oloid.errors import InputError
from oloid.formats.importing import frames
from oloid.formats.importing.draft import Solid
from oloid.formats.importing.frames import Array, Frame, Mass
from oloid.formats.importing.mesh_paths import MeshFinder, drawable
from oloid.formats.importing.notes import Notes
from oloid.formats.importing.xml_file import Element

_MOMENTS = ("ixx", "iyy", "izz", "ixy", "ixz", "iyz")


def origin_of(element: Element) -> Frame:
    origin = element.optional("origin")
    position = frames.frame(origin.vector("xyz", 3, (0, 0, 0)))
    if "quat_xyzw" in origin:
        return position @ frames.from_quaternion(np.roll(origin.direction("quat_xyzw", 4), 1))
    return position @ frames.turns("XYZ", origin.vector("rpy", 3, (0, 0, 0)))


def mass_of(link: Element) -> Mass:
    inertial = link.find("inertial")
    if inertial is None or not inertial.children:
        return Mass()
    moments = inertial.optional("inertia")
    matrix = frames.symmetric(*(moments.number(key, 0) for key in _MOMENTS))
    return Mass(inertial.child("mass").amount("value"), np.zeros(3), matrix).placed(origin_of(inertial))


class Looks:
    def __init__(self, robot: Element, finder: MeshFinder, notes: Notes) -> None:
        self._finder, self._notes = finder, notes
        materials = [each for each in robot.descendants() if each.tag == "material" and each.find("color")]
        self._materials = {each.get("name"): each for each in materials[::-1] if each.get("name")}

    def shapes(self, link: Element) -> list[Solid]:
        """The visual shapes, or the collision shapes where none of those can be drawn."""
        for kind in ("visual", "collision"):
            if shapes := [shape for element in link.all(kind) if (shape := self._shape(link, element))]:
                return shapes
        return []

    def _shape(self, link: Element, element: Element) -> Solid | None:
        """A mistake here cannot change the motion, so it does not stop the import."""
        try:
            return self._solid(link, element)
        except InputError as error:
            self._note_mistake("shapes", link, error)
            return None

    def _note_mistake(self, what: str, link: Element, error: InputError) -> None:
        name = f"{link.get('name')} (line {error.where.line}: {error.cause})"
        self._notes.harmless(f"{what} that cannot be read, in the links", name)

    def _solid(self, link: Element, element: Element) -> Solid | None:
        solid = next(iter(element.optional("geometry").children), None)
        sizes = self._sizes(solid) if solid else {}
        if solid is None or not all(np.all(size) for key, size in sizes.items() if key != "path"):
            sizes = {}
        if solid and sizes:
            return Solid(solid.tag, sizes, origin_of(element), self._color(link, element))
        if solid is None or solid.tag != "mesh":
            self._notes.harmless(
                "shapes that are empty or of an unknown kind, in the links", link.get("name")
            )
        return None

    def _sizes(self, solid: Element) -> dict[str, Any]:
        if solid.tag == "box":
            return {"size": abs(solid.vector("size"))}
        if solid.tag in ("sphere", "cylinder", "capsule"):
            keys = ("radius",) if solid.tag == "sphere" else ("radius", "length")
            return {key: solid.amount(key) for key in keys}
        if solid.tag != "mesh" or not (written := solid.get("filename")):
            return {}
        scale = solid.numbers("scale", 0, 1) if len(solid.get("scale").split()) < 2 else solid.vector("scale")
        path = drawable(self._finder.find(written), written, self._notes)
        return {"path": path, "scale": np.ones(3) * (scale if len(scale) else 1)} if path else {}

    def _color(self, link: Element, element: Element) -> Array | None:
        material = element.optional("material")
        color = material.find("color") or self._materials.get(material.get("name"), material).find("color")
        try:
            return color.padded("rgba", (0, 0, 0, 1)) if color else None
        except InputError as error:
            self._note_mistake("colours", link, error)
            return None
