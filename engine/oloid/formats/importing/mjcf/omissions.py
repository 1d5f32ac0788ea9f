"""Naming the parts of an MJCF file that a model file has no place for."""

from __future__ import annotations

from itertools import combinations

from oloid.formats.importing.mjcf.scene import Scene
from oloid.formats.importing.mjcf.schema import note_unknown
from oloid.formats.importing.mjcf.tendons import Tendons
from oloid.formats.importing.mjcf.tree import Node, label


def note_omissions(scene: Scene, tendons: Tendons) -> None:
    source, notes = scene.source, scene.draft.notes
    for section in ("sensor", "custom", "extension"):
        if elements := source.inside(section):
            notes.harmless(f"<{section}> elements", *map(label, elements))
    if flexes := [each for each in source.inside("deformable") if each.tag != "skin"]:
        notes.changes_motion("the section <deformable>", *map(label, flexes))
    for tag in ("texture", "skin"):
        if elements := source.inside("asset", tag) + source.inside("deformable", tag):
            notes.harmless(f"{tag}s", *map(label, elements))
    if idle := [tendon.name for tendon in tendons.all if tendon.gauge is None]:
        notes.harmless("the drawing and length of tendons", *idle)
    if source.option.number("density", 0) or source.option.number("viscosity", 0):
        notes.changes_motion("the drag and lift of the fluid that <option> sets")
    if source.flags.choice("sleep", ("enable", "disable"), "disable") == "enable":
        notes.changes_motion("the sleeping of bodies that are nearly at rest")
    if aligned := [node.name for node in scene.tree.aligned_bodies]:
        notes.decided(
            "free bodies keep their own frames, which MuJoCo moves to their principal axes", *aligned
        )
    _note_contacts(scene)
    note_unknown(source.root, notes)


def _note_contacts(scene: Scene) -> None:
    if not scene.source.enabled("constraint", "contact"):
        return
    rigid: dict[Node | None, Node] = {}  # the first of the bodies that are fixed together
    masks: dict[tuple[int, int], dict[Node, None]] = {}
    for node in scene.tree.nodes:
        rigid[node] = node if node.joints or node.parent is None else rigid[node.parent]
        for geom in node.geoms:
            mask = int(geom.element.number("contype", 1)), int(geom.element.number("conaffinity", 1))
            masks.setdefault(mask, {})[node] = None
    kinds = list(masks)[:300]
    touching: dict[Node, None] = {}
    for first, second in [*zip(kinds, kinds, strict=True), *combinations(kinds, 2)]:
        if first[0] & second[1] or first[1] & second[0]:
            nodes = {**masks[first], **masks[second]}
            touching.update(nodes if len({rigid[node] for node in nodes}) > 1 else {})
    names = [node.name for node in touching] + [
        label(pair) for pair in scene.source.inside("contact", "pair")
    ]
    if names:
        scene.draft.notes.changes_motion("contacts, so that these pass through each other", *names)
