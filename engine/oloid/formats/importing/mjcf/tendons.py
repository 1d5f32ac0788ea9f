"""Tendons: a fixed one becomes a coordinate of its own, a straight one between two sites a spring."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from oloid.formats.importing.draft import Marker
from oloid.formats.importing.formula import weighted_sum
from oloid.formats.importing.mjcf.scene import Scene
from oloid.formats.importing.mjcf.tree import Position, TreeJoint
from oloid.formats.importing.xml_file import Element, by_name
from oloid.model.mechanism.parts import Coordinate


@dataclass(eq=False)
class Tendon:
    element: Element
    name: str
    terms: list[tuple[float, TreeJoint]]  # of a fixed tendon
    ends: tuple[Marker, Marker] | None  # of a straight one
    gauge: Coordinate | None = None


class Tendons:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        elements = [scene.source.with_defaults(each, kind="tendon") for each in scene.section("tendon")]
        scene.tendon_names = set(by_name([each for each in elements if each.get("name")]))
        self.all = [self._read(element, index) for index, element in enumerate(elements, 1)]
        self.by_name = {tendon.name: tendon for tendon in self.all}

    def _read(self, element: Element, index: int) -> Tendon:
        scene, name = self._scene, element.get("name") or f"tendon{index}"
        if element.tag == "fixed":
            terms = [
                (part.number("coef"), scene.scalar_joint(part, "joint")) for part in element.all("joint")
            ]
            return Tendon(element, name, [term for term in terms if term[0]], None)
        if [part.tag for part in element.children] == ["site", "site"]:
            first, second = (scene.site(part, "site") for part in element.children)
            return Tendon(element, name, [], (first, second) if first.body != second.body else None)
        return Tendon(element, name, [], None)

    def length(self, tendon: Tendon, positions: Mapping[TreeJoint, Position]) -> float:
        if tendon.ends is None:
            return sum(factor * float(positions.get(joint, joint.ref)) for factor, joint in tendon.terms)
        poses = {
            self._scene.body[node]: stages[-1] for node, stages in self._scene.tree.poses(positions).items()
        }
        first, second = (poses[end.body] @ end.frame for end in tendon.ends)
        return float(np.linalg.norm(first[:3, 3] - second[:3, 3]))

    def text(self, tendon: Tendon, quantity: str) -> str:
        """A fixed tendon's "position" or "velocity"."""
        draft, coordinate = self._scene.draft, self._scene.coordinate
        return weighted_sum(
            (factor, draft.output(coordinate[joint], quantity)) for factor, joint in tendon.terms
        )

    def gauge(self, tendon: Tendon, inertia: float = 0.0) -> Coordinate:
        """A dial whose angle is a fixed tendon's length: what can act on a joint can act on that."""
        if tendon.gauge is None:
            scene = self._scene
            length = self.length(tendon, scene.start.positions)
            near = scene.coordinate[tendon.terms[0][1]].joint
            tendon.gauge = scene.draft.add_dial(
                tendon.name, self.text(tendon, "position"), length, near, inertia
            )
            scene.draft.notes.decided(
                "a fixed tendon's length is the angle of a dial geared to its joints", tendon.name
            )
        return tendon.gauge
