"""MuJoCo's soft equality constraints, as exact joints and couplings."""

from __future__ import annotations

from oloid.formats.importing import frames
from oloid.formats.importing.draft import Marker
from oloid.formats.importing.formula import number, polynomial, shifted
from oloid.formats.importing.mjcf.scene import Scene
from oloid.formats.importing.mjcf.source import is_true
from oloid.formats.importing.mjcf.tendons import Tendons
from oloid.formats.importing.mjcf.tree import Node, label
from oloid.formats.importing.xml_file import Element
from oloid.model.mechanism.parts import Coordinate


def add_equalities(scene: Scene, tendons: Tendons) -> None:
    notes = scene.draft.notes
    for index, written in enumerate(scene.section("equality"), 1):
        element = scene.source.with_defaults(written, kind="equality")
        name = element.get("name") or f"{element.tag}{index}"
        if not (is_true(element, "active", "true") and scene.source.enabled("constraint", "equality")):
            notes.harmless("equalities that are switched off", label(element))
        elif element.tag in ("connect", "weld"):
            _add_closure(scene, element, name)
        elif element.tag == "joint":
            joints = [scene.scalar_joint(element, key) for key in _sides(element, "joint")]
            _add_law(scene, element, name, [(scene.coordinate[joint], joint.ref) for joint in joints])
        elif not (element.tag == "tendon" and _add_tendon_equality(scene, tendons, element, name)):
            notes.changes_motion("equalities on spatial tendons, flexes or distances", label(element))


def _sides(element: Element, kind: str) -> list[str]:
    return [f"{kind}1", f"{kind}2"] if element.get(f"{kind}2") else [f"{kind}1"]


def _add_closure(scene: Scene, element: Element, name: str) -> None:
    if "site1" in element or "site2" in element:
        first, second = scene.site(element, "site1"), scene.site(element, "site2")
    else:
        first, second = _anchors(scene, element)
    if first.body == second.body:
        raise element.error(f"{element} joins the body '{first.body}' to itself", "name two different bodies")
    is_weld = element.tag == "weld" and element.number("torquescale", 1) != 0
    added = scene.draft.add_joint(name, "fixed" if is_weld else "spherical", first, second)
    scene.note_exact("equalities hold", element, added)


def _anchors(scene: Scene, element: Element) -> tuple[Marker, Marker]:
    nodes: list[Node] = [element.refers(key, scene.nodes, "body") for key in _sides(element, "body")]
    if any(node in scene.tree.aligned_bodies for node in nodes):
        remark = "the shift of anchors on free bodies whose frames MuJoCo aligns with their inertia"
        scene.draft.notes.changes_motion(remark, label(element))
    first, second = [*nodes, scene.tree.nodes[0]][:2]
    second_in_first = frames.inverse(scene.reference_poses[first]) @ scene.reference_poses[second]
    if element.tag == "connect":
        on_first = frames.frame(element.vector("anchor"))
        on_second = frames.inverse(second_in_first) @ on_first
    else:
        on_second = frames.frame(element.vector("anchor", 3, (0, 0, 0)))
        on_first = second_in_first @ on_second
        stated = element.vector("relpose", 7, [0] * 7)
        if stated[3:].any():
            rotation = stated[3:] / max(float(stated[3:] @ stated[3:]) ** 0.5, 1e-300)
            on_first = frames.frame(stated[:3]) @ frames.from_quaternion(rotation)
    return Marker(scene.body[first], on_first), Marker(scene.body[second], on_second)


def _add_law(scene: Scene, element: Element, name: str, sides: list[tuple[Coordinate, float]]) -> None:
    """Each side is a coordinate and its value in the reference configuration."""
    draft, coefficients = scene.draft, element.padded("polycoef", (0, 1, 0, 0, 0))
    (follower, rest), *others = sides
    coefficients[0] += rest
    if not others or not coefficients[1:].any():
        added = draft.add_drive(name, follower, number(coefficients[0]), coefficients[0])
    elif others[0][0] == follower:
        raise element.error(f"{element} ties '{follower}' to itself", "name two different ones")
    else:
        leader, leader_rest = others[0]
        added = draft.add_coupling(
            name, follower, polynomial(coefficients, shifted(draft.output(leader), leader_rest))
        )
    scene.note_exact("equalities hold", element, added)


def _add_tendon_equality(scene: Scene, tendons: Tendons, element: Element, name: str) -> bool:
    named = [element.refers(key, tendons.by_name, "tendon") for key in _sides(element, "tendon")]
    if all(tendon.terms for tendon in named):
        _add_law(
            scene, element, name, [(tendons.gauge(tendon), tendons.length(tendon, {})) for tendon in named]
        )
        return True
    tendon = named[0]
    length = (
        tendons.length(tendon, {}) + element.padded("polycoef", (0, 1, 0, 0, 0))[0] if tendon.ends else 0.0
    )
    if len(named) == 1 and tendon.ends and length > 0:
        added = scene.draft.add_joint(name, "distance", *tendon.ends, length=length)
        scene.note_exact("equalities hold", element, added)
        return True
    return False
