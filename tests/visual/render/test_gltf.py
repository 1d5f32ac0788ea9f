"""Animated glTF files, read by the rules of the glTF 2.0 specification and by trimesh."""

import base64
import json
import struct

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

import oloid
from specimens.pictured import OSCILLATOR, WHIRLER


def read(path):
    data = path.read_bytes()
    if path.suffix == ".gltf":
        document = json.loads(data)
        return document, base64.b64decode(document["buffers"][0]["uri"].partition(",")[2])
    assert struct.unpack_from("<III", data) == (0x46546C67, 2, len(data))
    length, kind = struct.unpack_from("<II", data, 12)
    assert (length % 4, kind) == (0, 0x4E4F534A)
    assert struct.unpack_from("<II", data, 20 + length) == (len(data) - 28 - length, 0x004E4942)
    return json.loads(data[20 : 20 + length]), data[28 + length :]


def values(document, buffer, index):
    accessor = document["accessors"][index]
    view = document["bufferViews"][accessor["bufferView"]]
    dtype = {5126: "<f4", 5125: "<u4"}[accessor["componentType"]]
    table = np.frombuffer(buffer, dtype, view["byteLength"] // 4, view["byteOffset"])
    table = table.reshape(accessor["count"], {"SCALAR": 1, "VEC3": 3, "VEC4": 4}[accessor["type"]])
    assert (table.min(axis=0).tolist(), table.max(axis=0).tolist()) == (accessor["min"], accessor["max"])
    return table


def tracks(path):
    """(node's name, property) to times and values."""
    document, buffer = read(path)
    (animation,) = document["animations"]
    found = {}
    for channel in animation["channels"]:
        sampler, target = animation["samplers"][channel["sampler"]], channel["target"]
        times, track = (values(document, buffer, sampler[end]) for end in ("input", "output"))
        assert times[0] == 0 and np.all(np.diff(times[:, 0]) > 0)
        found[document["nodes"][target["node"]]["name"], target["path"]] = times[:, 0], track
    return found


@pytest.mark.parametrize("suffix", [".glb", ".gltf"])
def test_the_arm_turns_in_real_time_through_many_turns(tmp_path, suffix):
    path = oloid.render(oloid.loads(WHIRLER, rate="600 rpm"), tmp_path / f"a{suffix}", duration=1)
    times, quaternions = tracks(path)["arm", "rotation"]
    assert times[-1] == 1
    assert np.linalg.norm(quaternions, axis=1) == pytest.approx(1, abs=1e-6)
    assert np.sum(quaternions[1:] * quaternions[:-1], axis=1).min() > 0.99
    tip = Rotation.from_quat(quaternions).apply((1, 0, 0))
    assert tip[:, 0] + 1j * tip[:, 1] == pytest.approx(np.exp(20j * np.pi * times.astype(float)), abs=1e-5)


def test_a_spring_stretches_with_its_block(tmp_path):
    found = tracks(oloid.render(oloid.loads(OSCILLATOR), tmp_path / "a.glb", speed=0.5))
    times, positions = found["block", "translation"]
    assert positions[:, 0] == pytest.approx(0.5 + 0.1 * np.cos(10 * times / 2), abs=1e-6)
    assert np.ptp(found["spring", "scale"][1][:, 2] / positions[:, 0]) < 1e-5


def test_up_becomes_y_and_colours_become_linear(tmp_path):
    model = oloid.loads("""
gravity: [0, 0, -9.81]
bodies:
  ground: {shapes: [{box: [1, 2, 3], at: [0, 0, 10], color: '#808080'}]}
  stone: {mass: 1, inertia: [1, 1, 1], shapes: [{box: [0.1, 0.1, 0.1], at: [0, 0, 10]}]}
initial: {stone: {angular_velocity: [0.1, 0.2, 0.3]}}
""")
    path = oloid.render(model, tmp_path / "a.glb")
    assert trimesh.load(path).bounds == pytest.approx(np.array([(-0.5, 8.5, -1), (0.5, 11.5, 1)]), abs=1e-5)
    colour = read(path)[0]["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"]
    assert colour == pytest.approx([0.2158605, 0.2158605, 0.2158605, 1])
