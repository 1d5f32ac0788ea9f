"""Every element and attribute of the installed MuJoCo's schema is carried over, harmless or listed."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

import oloid
from formats.importing.helpers import difference_from_mujoco, import_text, lost_motion, remarks
from formats.importing.mjcf_examples import CARRIED, LEFT_OUT_ELEMENTS, LISTED, TETRAHEDRON
from formats.importing.mjcf_files import in_mujoco, mjcf, with_exact_equalities
from oloid.formats.importing.mjcf.schema import INERT, KINDS, LEFT_OUT

mujoco = pytest.importorskip("mujoco")


def schema():
    """Each element's attributes, by the tags that lead to it from the root."""
    elements, headings = {}, []
    for line in mujoco.mj_printSchema(False, False).splitlines():
        if heading := re.match(r"( *)(\S+) \(.\)(.*)", line):
            headings[len(heading[1]) // 3 :] = [heading[2].replace("(world)", "worldbody ")]
            path = tuple(" ".join(headings[1:]).split())
        elements.setdefault(path, []).extend((heading[3] if heading else line).split())
    return elements


def kind_of(path):
    kind = "mujoco"
    for tag in path:
        kind = kind if kind in (INERT, LEFT_OUT, None) else KINDS[kind].children.get(tag)
    return kind


def walk(element, path=()):
    yield element, kind_of(path)
    for child in element:
        yield from walk(child, (*path, child.tag))


def uses(texts):
    """The kinds of element in some files, each with every attribute that it has there."""
    elements = (each for text in texts for each in walk(ElementTree.fromstring(text)))
    return {(family(kind, key), key) for element, kind in elements for key in element.attrib}


def family(kind, attribute):
    """Kinds that one piece of code reads share their examples."""
    if attribute in ("pos", "quat", "axisangle", "euler", "xyaxes", "zaxis") and kind != "replicate":
        return "pose"
    if kind in KINDS["actuator"].children and KINDS["motor"].knows(attribute):
        return "actuator"
    if kind in ("connect", "weld", "joint equality", "tendon equality", "any equality"):
        return "equality" if KINDS["any equality"].knows(attribute) else kind
    return "tendon" if kind in ("fixed", "spatial") else kind


def with_fate(fate):
    """Of those that the installed MuJoCo knows; the table also has older ones."""
    known = [(kind_of(path), key) for path, keys in schema().items() for key in keys]
    return {
        (family(kind, key), key)
        for kind, key in known
        if kind != LEFT_OUT and key in getattr(KINDS[kind], fate).split()
    }


def test_the_table_has_all_of_mujocos_schema():
    elements = schema()
    assert "actuatorgravcomp" in elements["worldbody", "body", "joint"]
    assert [path for path in elements if kind_of(path) is None] == []
    kept = {path: keys for path, keys in elements.items() if kind_of(path) != LEFT_OUT}
    assert [
        (path, key) for path, keys in kept.items() for key in keys if not KINDS[kind_of(path)].knows(key)
    ] == []


def test_no_attribute_has_two_fates():
    for kind in KINDS.values():
        words = " ".join(kind[:3]).split()
        assert len(words) == len(set(words)), kind


def test_every_fate_has_its_example():
    assert with_fate("carried") - uses(CARRIED.values()) == set()
    assert with_fate("listed") - uses(text for text, _ in LISTED) == set()
    left_out = {path[-1] for path in schema() if kind_of(path) == LEFT_OUT != kind_of(path[:-1])}
    shown = (walk(ElementTree.fromstring(text)) for text, _ in LEFT_OUT_ELEMENTS)
    assert left_out - {element.tag for each in shown for element, kind in each if kind == LEFT_OUT} == {
        "attach"
    }


def peer_of(folder, text):
    (folder / "meshes").mkdir(exist_ok=True)
    for path in (folder / "meshes" / "part.obj", folder / "part.obj"):
        path.write_text(TETRAHEDRON, encoding="utf-8")
    (folder / "model.xml").write_text(text, encoding="utf-8")
    peer, data = in_mujoco(folder / "model.xml")
    if data.nefc > data.ne or np.abs(data.efc_pos).max(initial=0) > 1e-12 or data.nefc and data.qvel.any():
        raise ValueError("a soft constraint acts, which accelerations cannot be compared with")
    return with_exact_equalities(peer, data) if data.ne else (peer, data)


def assert_as_in_mujoco(folder, text, peer, data, change=""):
    model = import_text(
        folder, "model.xml", text, keyframe="0" if peer.nkey else None, skip_missing_meshes=True
    )
    # MuJoCo finds a mesh's principal axes only to about 1e-7 rad.
    allowed = 1e-6 if peer.nmesh else 1e-8
    assert lost_motion(model) or difference_from_mujoco(model, peer, data) < allowed, change
    return model


def changed(text):
    """The file without each attribute in turn, and with each switch the other way."""
    root = ElementTree.fromstring(text)
    for element, kind in walk(root):
        for key, value in list(element.attrib.items()):
            del element.attrib[key]
            yield kind, key, ElementTree.tostring(root, "unicode")
            if value in ("true", "false"):
                element.set(key, "false" if value == "true" else "true")
                yield kind, key, ElementTree.tostring(root, "unicode")
            element.set(key, value)


@pytest.mark.parametrize("name", CARRIED)
def test_each_attribute_acts_as_in_mujoco(tmp_path, name):
    peer, data = peer_of(tmp_path, CARRIED[name])
    assert not lost_motion(assert_as_in_mujoco(tmp_path, CARRIED[name], peer, data))
    compared = 0
    for kind, key, text in changed(CARRIED[name]):
        try:
            other = peer_of(tmp_path, text)
        except ValueError:  # MuJoCo needs the attribute as it was
            continue
        if key in KINDS[kind].harmless.split():
            assert other[1].qacc == pytest.approx(data.qacc, rel=1e-9, abs=1e-9), (kind, key)
        else:
            assert_as_in_mujoco(tmp_path, text, *other, f"{key} of {kind} in {text}")
            compared += 1
    assert compared


@pytest.mark.parametrize(("text", "named"), [*LISTED, *LEFT_OUT_ELEMENTS], ids=lambda each: each[:30])
def test_what_is_not_carried_over_is_listed(tmp_path, text, named):
    (tmp_path / "part.obj").write_text(TETRAHEDRON, encoding="utf-8")
    try:
        options = {"keyframe": "0" if "<key " in text else None, "skip_missing_meshes": True}
        assert named in lost_motion(import_text(tmp_path, "model.xml", text, **options))
    except oloid.InputError as error:
        assert named in error.cause


@pytest.mark.parametrize("name", CARRIED)
def test_an_unknown_attribute_or_element_is_listed_wherever_it_stands(tmp_path, name):
    peer_of(tmp_path, CARRIED[name])
    root = ElementTree.fromstring(CARRIED[name])
    elements = list(walk(root))
    for index, (element, _) in enumerate(elements):
        element.set(f"new{index}", "1")
        ElementTree.SubElement(element, f"new{index}")
    model = import_text(tmp_path, "model.xml", ElementTree.tostring(root, "unicode"))
    for index, (_, kind) in enumerate(elements):
        if kind == INERT:
            assert f"`new{index}`" in remarks(model, "Left out, with no effect")
        else:
            assert f"`new{index}`" in lost_motion(model) and f"<new{index}>" in lost_motion(model)


def test_a_namespace_declaration_is_no_unknown_attribute(tmp_path):
    text = mjcf().replace("<mujoco>", '<mujoco xmlns:xsi="urn:a" xsi:noNamespaceSchemaLocation="mjcf.xsd">')
    assert not lost_motion(import_text(tmp_path, "model.xml", text))
