"""MJCF's tree of bodies, with frames and replicas unfolded, and its poses at any joint positions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from oloid.formats.importing import frames
from oloid.formats.importing.frames import HOME, Array, Frame, Mass, Z
from oloid.formats.importing.mjcf.source import FLATTEN, Source, pointing
from oloid.formats.importing.notes import Notes
from oloid.formats.importing.numbers import unit_vector
from oloid.formats.importing.xml_file import MAX_ELEMENTS, Element
from oloid.model import limits

# A hinge's angle, a slide's travel, a ball's rotation or a free body's pose.
Position: TypeAlias = float | Frame


@dataclass(frozen=True, eq=False)
class Placed:
    """An element with its defaults filled in, and the frame in its body that its own pose is written in."""

    element: Element
    outer: Frame


@dataclass(eq=False)
class TreeJoint:
    element: Element
    name: str
    kind: str
    frame: Frame  # in its body; z is the axis
    unit: float  # what `ref`, `springref` and `range` are written in
    ref: float

    @property
    def is_scalar(self) -> bool:
        return self.kind in ("hinge", "slide")

    def moved(self, pose: Frame, position: Position | None) -> Frame:
        if position is None:
            return pose
        if isinstance(position, np.ndarray):
            if self.kind == "free":
                return position
            motion = position
        else:
            travel = position - self.ref
            motion = frames.turn(Z, travel) if self.kind == "hinge" else frames.frame(travel * Z)
        return pose @ self.frame @ motion @ frames.inverse(self.frame)


@dataclass(eq=False)
class Node:
    element: Element
    name: str
    parent: Node | None
    offset: Frame  # in its parent, with every joint at its `ref`
    joints: list[TreeJoint] = field(default_factory=list)
    geoms: list[Placed] = field(default_factory=list)
    sites: list[Placed] = field(default_factory=list)
    inertial: Placed | None = None
    mass: Mass = Mass()
    moves: bool = False


class _Scope(NamedTuple):
    outer: Frame = HOME
    childclass: str = "main"
    suffix: str = ""  # of the replica


class Tree:
    """`nodes` are in MuJoCo's order, the world first."""

    def __init__(self, source: Source, notes: Notes) -> None:
        self._source, self._notes = source, notes
        self._count = self._bodies = self._replicas = 0
        self.suffixes: dict[str, None] = {}
        self.incomplete = False  # some generated bodies are left out, so that names may be missing
        world = Element("worldbody", {"name": "world"}, source.root.where, source.inside("worldbody"))
        self.nodes: list[Node] = []
        waiting = [(Node(world, "world", None, HOME), _Scope())]
        while waiting:
            node, scope = waiting.pop()
            self.nodes.append(node)
            waiting += self._fill(node, scope)[::-1]
        self.joints = [joint for node in self.nodes for joint in node.joints]

    def poses(self, positions: Mapping[TreeJoint, Position]) -> dict[Node, list[Frame]]:
        """Each body's pose in the world before its first joint, and after each."""
        poses: dict[Node, list[Frame]] = {}
        for node in self.nodes:
            stages = [poses[node.parent][-1] @ node.offset if node.parent else HOME]
            for joint in node.joints:
                stages.append(joint.moved(stages[-1], positions.get(joint)))
            poses[node] = stages
        return poses

    @cached_property
    def aligned_bodies(self) -> list[Node]:
        """The free bodies whose frames MuJoCo moves to their principal axes."""
        default, parents = self._source.compiler.get("alignfree"), {node.parent for node in self.nodes}
        return [
            node
            for node in self.nodes
            for joint in node.joints
            if joint.kind == "free"
            and node not in parents
            and joint.element.get("align", "auto").replace("auto", default) == "true"
        ]

    def in_one_branch(self, joints: list[TreeJoint]) -> bool:
        """Whether the last of the joints is carried by all the others."""
        rest = set(joints)
        node = next((node for node in self.nodes[::-1] if rest.intersection(node.joints)), None)
        while node:
            rest, node = rest.difference(node.joints), node.parent
        return not rest

    def _fill(self, node: Node, scope: _Scope) -> list[tuple[Node, _Scope]]:
        children = []
        for element, inner in self._contents(node.element, scope):
            if element.tag == "body":
                self._bodies += 1
                if self._bodies > limits.BODIES:
                    raise element.error(f"the model has more than {limits.BODIES:,} bodies", "split it")
                offset = inner.outer @ self._source.pose(element)
                name = element.get("name") or f"{node.name[:40] if node.parent else 'body'}_{self._bodies}"
                own = _Scope(HOME, self._childclass(element, inner), inner.suffix)
                children.append((Node(element, name, node, offset), own))
            elif element.tag in ("joint", "freejoint"):
                node.joints.append(self._joint(node, element, inner))
            elif element.tag in ("geom", "site"):
                placed = Placed(self._source.with_defaults(element, inner.childclass), inner.outer)
                (node.geoms if element.tag == "geom" else node.sites).append(placed)
            elif element.tag == "inertial":
                node.inertial = Placed(element, inner.outer)
            else:
                self._leave_out(element)
        node.moves = bool(node.joints) or (node.parent is not None and node.parent.moves)
        return children

    def _contents(self, body: Element, scope: _Scope) -> Iterator[tuple[Element, _Scope]]:
        waiting = [(child, scope) for child in body.children[::-1]]
        while waiting:
            element, scope = waiting.pop()
            self._count += 1
            if element.tag not in ("frame", "replicate"):
                yield _renamed(element, scope.suffix), scope
                continue
            for inner in self._inner_scopes(element, scope)[::-1]:
                waiting += [(child, inner) for child in element.children[::-1]]
                self._count += 1
                if self._count + len(waiting) > MAX_ELEMENTS:
                    raise element.error(f"replicas make more than {MAX_ELEMENTS:,} elements", "lower `count`")

    def _childclass(self, element: Element, scope: _Scope) -> str:
        return (
            self._source.class_named(element, "childclass") if "childclass" in element else scope.childclass
        )

    def _inner_scopes(self, element: Element, scope: _Scope) -> list[_Scope]:
        childclass = self._childclass(element, scope)
        if element.tag == "frame":
            if (element.numbers("scale", 0, 3) != 1).any() or element.number("massscale", 0) not in (0, 1):
                raise element.error("scaled frames are not imported", FLATTEN)
            return [_Scope(scope.outer @ self._source.pose(element), childclass, scope.suffix)]
        count = element.number("count")
        if not (count.is_integer() and count >= 1):
            raise element.error(f"cannot make {count:g} replicas", "give a whole `count`, from 1")
        self._replicas += int(count)
        if self._replicas > limits.BODIES:
            raise element.error(f"there are more than {limits.BODIES:,} replicas", "lower `count`")
        step = element.vector("euler", 3, (0, 0, 0)) * self._source.angle_unit
        offset, position, scopes = element.vector("offset", 3, (0, 0, 0)), np.zeros(3), []
        for index in range(int(count)):
            place = frames.frame(position) @ frames.turns(self._source.euler_axes, index * step)
            suffix = element.get("sep") + str(index).zfill(len(str(int(count)))) + scope.suffix
            self.suffixes[suffix] = None
            scopes.append(_Scope(scope.outer @ place, childclass, suffix))
            position = position + place[:3, :3] @ offset
        return scopes

    def _joint(self, node: Node, element: Element, scope: _Scope) -> TreeJoint:
        if node.parent is None:
            raise element.error("the world cannot have a joint", "put the joint inside a <body>")
        kind = "free"
        if element.tag == "joint":
            element = self._source.with_defaults(element, scope.childclass)
            kind = element.choice("type", ("hinge", "slide", "ball", "free"), "hinge")
        kinds = [kind, *(joint.kind for joint in node.joints)]
        if "free" in kinds and (len(kinds) > 1 or node.parent.moves):
            raise element.error(
                "a free joint must be its body's only link to the world", "remove the other joints"
            )
        unit = 1.0 if kind == "slide" else self._source.angle_unit
        position = (scope.outer @ frames.frame(element.vector("pos", 3, (0, 0, 0))))[:3, 3]
        place, ref = frames.frame(position), 0.0
        if kind in ("hinge", "slide"):
            place = frames.along(scope.outer[:3, :3] @ element.direction("axis", 3, Z), position)
            ref = element.number("ref", 0) * unit
        return TreeJoint(element, element.get("name") or f"{node.name}_{kind}", kind, place, unit, ref)

    def _leave_out(self, element: Element) -> None:
        if element.tag in ("camera", "light"):
            self._notes.harmless("cameras and lights", label(element))
        elif element.tag == "attach":
            raise element.error("attached models are not imported", FLATTEN)
        elif element.tag in ("composite", "flexcomp", "plugin"):
            self.incomplete = True
            self._notes.changes_motion(f"<{element.tag}> elements, with whatever they make", label(element))
        else:  # listed as unknown, and it may hold bodies
            self.incomplete = True


def label(element: Element) -> str:
    return element.get("name") or f"<{element.tag}> on line {element.where.line}"


def _renamed(element: Element, suffix: str) -> Element:
    if not (suffix and element.get("name")):
        return element
    return replace(element, attributes={**element.attributes, "name": element.get("name") + suffix})


def solid_frame(source: Source, placed: Placed) -> tuple[Frame, Array]:
    """A geom's or site's frame in its body, and its size, either of which `fromto` may set."""
    element = placed.element
    size = element.padded("size", (0, 0, 0))
    if "fromto" not in element:
        return placed.outer @ source.pose(element), size
    start, end = element.vector("fromto", 6).reshape(2, 3)
    direction = unit_vector(start - end, f"fromto of {element}", element.where)
    half = float(np.linalg.norm(end - start)) / 2
    is_round = element.get("type").strip().lower() in ("capsule", "cylinder")
    size = np.array([size[0], half, 0] if is_round else [size[0], size[0], half])
    return placed.outer @ frames.frame((start + end) / 2) @ pointing(direction), size
