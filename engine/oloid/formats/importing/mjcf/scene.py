"""An MJCF tree placed in a draft: its bodies, joints and sites, under their names in the model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from oloid.formats.importing import frames
from oloid.formats.importing.draft import Draft, Marker
from oloid.formats.importing.frames import HOME, Array, Frame, Z
from oloid.formats.importing.mjcf.geoms import Geoms
from oloid.formats.importing.mjcf.source import Source
from oloid.formats.importing.mjcf.start import Start, dof_twists
from oloid.formats.importing.mjcf.tree import Node, Tree, TreeJoint, label, solid_frame
from oloid.formats.importing.xml_file import MAX_ELEMENTS, Element, by_name
from oloid.model.mechanism.parts import GROUND, Coordinate

_TYPES = {"hinge": "revolute", "slide": "prismatic", "ball": "spherical"}
_REFERENCES = ("body1", "body2", "site", "site1", "site2", "joint", "joint1", "joint2", "jointinparent")
_TENDON_REFERENCES = ("tendon", "tendon1", "tendon2")


class Scene:
    def __init__(self, source: Source, tree: Tree, start: Start, geoms: Geoms, draft: Draft) -> None:
        self.source, self.tree, self.start, self.draft = source, tree, start, draft
        self.nodes = _named({node.element: node for node in tree.nodes})
        self.joints = _named({joint.element: joint for joint in tree.joints})
        self.sites = _named({site.element: (node, site) for node in tree.nodes for site in node.sites})
        self.poses = tree.poses(start.positions)
        self.body: dict[Node, str] = {tree.nodes[0]: GROUND}
        self.ends: dict[TreeJoint, tuple[Marker, Marker]] = {}
        self.coordinate: dict[TreeJoint, Coordinate] = {}
        self.tendon_names: set[str] = set()
        draft.reserve(bodies=self.nodes.keys() - {"world"}, joints=self.joints)
        for node in tree.nodes:
            if node.parent:
                self._add_body(node, node.parent)
            draft.bodies[self.body[node]].shapes = geoms.shapes(node)
        self._site_markers = {name: self._add_site(name) for name in self.sites}
        self._set_start()

    @cached_property
    def reference_poses(self) -> dict[Node, Frame]:
        return {node: stages[-1] for node, stages in self.tree.poses({}).items()}

    def site(self, element: Element, key: str) -> Marker:
        return element.refers(key, self._site_markers, "site")

    def scalar_joint(self, element: Element, key: str) -> TreeJoint:
        joint = element.refers(key, self.joints, "joint")
        if not joint.is_scalar:
            raise element.error(
                f"{element} names the {joint.kind} joint '{joint.name}'", "name a hinge or a slide"
            )
        return joint

    def section(self, section: str) -> Iterator[Element]:
        """A section's elements, once for each replica that they name; none that needs what is left out."""
        known = {*self.nodes, *self.joints, *self.sites, *self.tendon_names}
        tries = 0
        for element in self.source.inside(section):
            keys = (*_REFERENCES, *_TENDON_REFERENCES)
            missing = {
                part.get(key) for part in (element, *element.children) for key in keys if key in part
            } - known
            tries += len(self.tree.suffixes) if missing else 0
            if tries > MAX_ELEMENTS:
                raise element.error(f"replicas make more than {MAX_ELEMENTS:,} elements", "lower `count`")
            suffixes = [
                each
                for each in self.tree.suffixes
                if missing and all(name + each in known for name in missing)
            ]
            if missing and not suffixes and self.tree.incomplete:
                self.draft.notes.changes_motion("elements that act on what is left out", label(element))
            else:
                yield from [_replica(element, missing, suffix) for suffix in suffixes] or [element]

    def note_exact(self, what: str, element: Element, name: str, suffix: str = "") -> None:
        """MuJoCo's constraints are soft. A file that says how soft may rely on it."""
        self.draft.notes.decided(f"{what} exactly, where MuJoCo's yield a little", name)
        for key in (f"solref{suffix}", f"solimp{suffix}"):
            if key in element:
                self.draft.notes.changes_motion(f"the softness that `{key}` gives to", name)

    def _add_body(self, node: Node, parent: Node) -> None:
        draft, stages = self.draft, self.poses[node]
        name = self.body[node] = draft.add_body(node.name, stages[-1], node.mass, node.element.where)
        carrier, offset = self.body[parent], node.offset
        if not node.joints:
            draft.add_joint(f"{node.name}_fixed", "fixed", Marker(carrier, offset), Marker(name, HOME))
        for joint, pose in zip(node.joints, stages[1:], strict=True):
            if joint.kind == "free":
                draft.notes.decided("a body with a free joint needs no joint", f"{joint.name} ({node.name})")
                continue
            # Each joint but the last carries a massless copy of the body's frame.
            carried = name if joint is node.joints[-1] else draft.add_helper(f"{joint.name}_carrier", pose)
            zero = frames.turn(Z, -joint.ref) if joint.kind == "hinge" else frames.frame(-joint.ref * Z)
            self.ends[joint] = Marker(carrier, offset @ joint.frame @ zero), Marker(carried, joint.frame)
            added = draft.add_joint(
                joint.name, _TYPES[joint.kind], *self.ends[joint], own=joint.name in self.joints
            )
            self.coordinate[joint] = Coordinate(added)
            carrier, offset = carried, HOME

    def _add_site(self, name: str) -> Marker:
        node, site = self.sites[name]
        return self.draft.add_marker(self.body[node], name, solid_frame(self.source, site)[0])

    def _set_start(self) -> None:
        for joint, coordinate in self.coordinate.items():
            if joint.is_scalar:
                velocity = float(self.start.velocities[joint][0]) if self.start.velocities else None
                self.draft.start(coordinate, self.start.of(joint), velocity)
        if not self.start.velocities:
            return
        dofs = dof_twists(self.tree, self.poses)
        twists: dict[Node | None, Array] = {None: np.zeros(6)}
        for node in self.tree.nodes:
            twists[node] = twists[node.parent]
            for joint, pose in zip(node.joints, self.poses[node][1:], strict=True):
                twists[node] = twists[node] + self.start.velocities[joint] @ dofs[joint]
                spin, at_origin = np.split(twists[node], 2)
                if joint.kind == "free":
                    self.draft.start_body(self.body[node], spin, at_origin + np.cross(spin, pose[:3, 3]))
                elif joint.kind == "ball":
                    self.draft.start_body(self.ends[joint][1].body, spin)


def _named(things: Mapping[Element, Any]) -> dict[str, Any]:
    return {
        name: things[element]
        for name, element in by_name([each for each in things if each.get("name")]).items()
    }


def _replica(element: Element, names: set[str], suffix: str) -> Element:
    def renamed(part: Element) -> Element:
        keys = (*_REFERENCES, *_TENDON_REFERENCES)
        changed = {key: part.get(key) + suffix for key in keys if part.get(key) in names}
        return replace(part, attributes={**part.attributes, **changed})

    copy = replace(renamed(element), children=[renamed(child) for child in element.children])
    if copy.get("name"):
        copy.attributes["name"] += suffix
    return copy
