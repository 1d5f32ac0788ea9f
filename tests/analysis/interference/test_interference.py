"""Clashes and clearances against closed forms. The arm turns once in 2π s, so a time is an angle."""

import json
from math import acos, asin, atan2, cos, hypot, pi, sqrt

import numpy as np
import pytest
import trimesh

import oloid
from oloid.model.mechanism.parts import Shape
from oloid.model.solids import triangles
from support import run_cli

HINGE = {"type": "revolute", "bodies": ["ground", "arm"], "at": [0, 0, 0], "axis": "z"}
SLIDE = {**HINGE, "type": "prismatic", "axis": "x"}
TURNING = {"speed": "1 rad/s"}


def machine(ground, arm, joint=HINGE, drive=TURNING, folder=None, **sections):
    document = {
        "bodies": {"ground": {"shapes": ground}, "arm": {"shapes": arm}},
        "joints": {"O": joint},
        "drives": {"motor": {"joint": "O", **drive}},
    }
    return oloid.Model.from_dict(document | sections, folder=folder)


def ball(radius, distance, angle=0.0):
    return {"sphere": radius, "at": [distance * cos(angle), distance * float(np.sin(angle)), 0]}


def spans(found):
    return [time for clash in found.clashes for time in (clash.start, clash.end)]


def save_mesh(path, *shapes):
    pieces = [trimesh.Trimesh(*triangles(shape, 24)) for shape in machine(list(shapes), []).shapes["ground"]]
    trimesh.boolean.union(pieces).export(path)
    return {"mesh": str(path), "units": "m"}


@pytest.mark.parametrize(
    ("ground", "arm", "distance", "time"),
    [
        (ball(0.1, 1.5, 2.0), ball(0.2, 1), 0.2, 2.0),
        (
            {"box": [9, 1, 1], "at": [0, 2, 0]},
            {"box": [2, 0.4, 0.1], "at": [0.2, 0, 0]},
            1.5 - hypot(1.2, 0.2),
            None,
        ),
        (
            {"box": [9, 1, 1], "at": [0, 2, 0]},
            {"capsule": 0.1, "from": [0, 0, 0], "to": [1, 0, 0]},
            0.4,
            pi / 2,
        ),
        (
            {"cylinder": [0.1, 1], "at": [-1.2, 0.9, 0]},
            {"cylinder": [0.2, 1], "at": [1, 0, 0]},
            0.2,
            atan2(9, -12),
        ),
        ({"cylinder": [2, 1, 1.5]}, ball(0.2, 1), 0.3, None),
        ({"torus": [2, 0.3]}, ball(0.2, 1), 0.5, None),
    ],
    ids=["spheres", "boxes", "capsule", "cylinders", "in a tube", "in a torus"],
)
def test_least_clearance(ground, arm, distance, time):
    found = oloid.interference(machine([ground], [arm]))
    (closest,) = found.clearances
    assert found.clear
    assert found.least_clearance == pytest.approx(distance, abs=closest.error + 1e-8)
    assert closest.error < (1e-3 if "torus" in ground else 1e-5)
    assert time is None or closest.time == pytest.approx(time, abs=2e-3)


@pytest.mark.parametrize("steps", [1, 7, 500])
def test_a_clash_is_located_whatever_the_steps(steps):
    result = oloid.simulate(machine([ball(0.1, 1, 2.0)], [ball(0.2, 1)]), duration=4 * pi, steps=steps)
    found, half = oloid.interference(result), 2 * asin(0.15)
    assert spans(found) == pytest.approx([2 - half, 2 + half, 2 - half + 2 * pi, 2 + half + 2 * pi], abs=1e-7)
    assert found.clashes[0].drive_positions == {"motor": pytest.approx(2 - half)}
    assert found.clashes[0].point == pytest.approx(ball(0, 1, 2.0)["at"], abs=0.1)
    assert (found.clear, found.least_clearance) == (False, 0)


def test_a_thin_fast_blade_through_a_wire():
    wire = {"capsule": [1e-4, 0.1], "at": ball(0, 0.9, 1.234)["at"]}
    blade = {"box": [0.5, 2e-4, 0.01], "at": [0.75, 0, 0]}
    found = oloid.interference(machine([wire], [blade], drive={"speed": "1000 rad/s"}))
    assert 1000 * np.array(spans(found)) == pytest.approx(
        1.234 + asin(2e-4 / 0.9) * np.array([-1, 1]), abs=1e-7
    )


@pytest.mark.parametrize("depth", [1e-4, -1e-4])
def test_a_graze_and_a_near_miss(depth):
    found = oloid.interference(machine([ball(0.1, 1.3 - depth, 2.5)], [ball(0.2, 1)]))
    assert found.clear == (depth < 0)
    assert found.least_clearance == pytest.approx(max(-depth, 0), abs=1e-8)


def test_a_brief_stroke_in_a_long_rest():
    stroke = {"position": "step(t, 0.501, 0, 0.5015, 1) - step(t, 0.5015, 0, 0.502, 1)"}
    found = oloid.interference(machine([ball(0.25, 1)], [ball(0.25, 0)], SLIDE, stroke))
    assert spans(found) == pytest.approx([0.50125, 0.50175], abs=1e-9)


@pytest.mark.parametrize("scale", [1e-5, 1e3])
def test_size_does_not_matter(scale):
    wall, bar = (
        {"box": [9 * scale, scale, scale], "at": [0, 1.3 * scale, 0]},
        {"box": [2 * scale, 0.4 * scale, scale / 9]},
    )
    first = asin(0.8 / hypot(1, 0.2)) - atan2(0.2, 1)
    assert spans(oloid.interference(machine([wall], [bar])))[:2] == pytest.approx(
        [first, pi - first], abs=1e-6
    )


def test_a_part_wholly_inside_another_and_one_in_a_concave_meshs_hole(tmp_path):
    plate = {"box": [4, 4, 1], "at": [3, 0, 0]}
    rest = {"position": "0.1*sin(t)"}
    for ground, arm in ((plate, ball(0.1, 3)), (ball(0.1, 3), plate)):
        assert spans(oloid.interference(machine([ground], [arm], drive=rest))) == [0, 1]
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    frame = Shape("extrusion", {"outline": 2 * square, "holes": [1.5 * square], "thickness": 1})
    trimesh.Trimesh(*triangles(frame)).export(tmp_path / "frame.stl")
    found = oloid.interference(machine([{"mesh": "frame.stl"}], [ball(0.2, 1)], folder=tmp_path))
    assert found.least_clearance == pytest.approx(0.3, abs=1e-8)


def test_faces_that_slide_on_each_other_are_no_clash():
    found = oloid.interference(
        machine([{"box": [3, 3, 1], "at": [0, 0, -1]}], [{"box": [1, 1, 1], "at": [1, 0, 0]}])
    )
    assert found.clear


@pytest.mark.parametrize("kind", ["revolute", "spherical"])
def test_a_pin_without_its_hole_is_no_clash_but_the_same_part_can_still_hit(tmp_path, kind):
    pin, post = {"cylinder": [0.05, 0.2]}, {"box": [0.2, 0.2, 0.4], "at": [0, 0.6, 0]}
    bridge = [{"box": [0.1, 0.7, 0.1], "at": [0, 0.3, -0.14]}]
    arm = [{"box": [1.1, 0.2, 0.1], "at": [0.45, 0, 0]}]
    joint = HINGE if kind == "revolute" else {"type": kind, "bodies": ["ground", "arm"], "at": [0, 0, 0]}

    def check(*shapes):
        model = machine([save_mesh(tmp_path / f"{len(shapes)}.stl", *shapes)], arm)
        if kind == "spherical":
            spinning = {"arm": {"mass": 1, "inertia": [1, 1, 1]}}
            start = {"arm": {"angular_velocity": [0, 0, 1]}}
            model = model.with_changes(
                joints={"O": joint}, drives={"motor": None}, bodies=spinning, initial=start
            )
        return oloid.interference(model, duration=3)

    assert check(pin, *bridge).clear
    first = atan2(0.5, 0.1) - asin(0.1 / hypot(0.5, 0.1))
    assert spans(check(pin, post, *bridge)) == pytest.approx([first, pi - first], abs=2e-3)


def test_a_faceted_shaft_in_a_faceted_bore_of_the_same_size(tmp_path):
    bush = save_mesh(tmp_path / "bush.stl", {"cylinder": [0.2, 0.1, 0.1]})
    shaft = save_mesh(tmp_path / "shaft.stl", {"cylinder": [0.1, 0.5]})
    assert oloid.interference(machine([bush], [shaft]), duration=1).clear
    off_centre = {**shaft, "at": [0.02, 0, 0]}
    assert not oloid.interference(machine([bush], [off_centre]), duration=1).clear


def test_links_in_one_plane_clash_only_when_they_fold():
    link = {"link": [0.1, 0.2], "from": [0, 0, 0], "to": [1, 0, 0]}
    found = oloid.interference(machine([link], [link], drive={**TURNING, "start": "90 deg"}))
    (clash,) = found.clashes
    assert clash.start < 1.5 * pi < clash.end < clash.start + pi / 2


def test_a_slider_on_its_guide_clashes_only_with_the_end_stop():
    guide, stop = {"cylinder": [0.05, 4], "axis": "x"}, {"box": [0.2, 1, 1], "at": [1.1, 0, 0]}
    model = machine([guide, stop], [{"box": [0.4, 0.3, 0.3]}], SLIDE, {"position": "sin(t)"})
    assert spans(oloid.interference(model, duration=pi)) == pytest.approx(
        [asin(0.8), pi - asin(0.8)], abs=1e-7
    )


def with_third_body(model, shapes, joint, **sections):
    return model.with_changes(bodies={"third": {"shapes": shapes}}, joints={"P": joint}, **sections)


def test_welded_bodies_are_one_and_a_pin_may_carry_a_third_link():
    model = machine([{"box": [1, 1, 0.1], "at": [0, 0, -0.5]}], [{"cylinder": [0.05, 0.6]}])
    welded = with_third_body(model, [{"sphere": 0.2}], {"type": "fixed", "bodies": ["arm", "third"]})
    assert oloid.interference(welded).least_clearance == pytest.approx(0.15)
    held = {"hold": {"joint": "P", "position": 0}}
    link = [{"box": [1, 0.2, 0.1], "at": [0.4, 0, 0]}]
    assert oloid.interference(
        with_third_body(model, link, {**HINGE, "bodies": ["ground", "third"]}, drives=held)
    ).clear


@pytest.fixture
def two_arms():
    """Their balls meet only when both arms point at each other, which they never do at equal speeds."""
    joint = {**HINGE, "bodies": ["ground", "third"], "at": [2, 0, 0]}
    drives = {"other": {"joint": "P", **TURNING}}
    return with_third_body(machine([], [ball(0.1, 1)]), [ball(0.1, 3)], joint, drives=drives)


def test_a_grid_finds_what_the_models_own_motion_passes_by(two_arms):
    assert oloid.interference(two_arms).least_clearance == pytest.approx(1.8)
    found = oloid.interference(two_arms, grid=12)
    assert found.clashes
    for clash in found.clashes:
        first, second = np.exp(1j * np.array(list(clash.drive_positions.values())))
        assert abs(2 + second - first) == pytest.approx(0.2)
    assert "grid of 12" in str(found)


def test_a_grid_keeps_a_to_and_fro_drive_within_its_range():
    model = machine([ball(0.25, 2)], [ball(0.25, 0)], SLIDE, {"position": "t^2"})
    assert oloid.interference(model, grid=4).least_clearance == pytest.approx(0.5)


def test_a_falling_arm_and_no_grid_for_it():
    model = machine([ball(0.1, 1, -pi / 2)], [ball(0.1, 1)], gravity=[0, -10, 0])
    model = model.with_changes(drives={"motor": None}, bodies={"arm": {"mass": 1, "com": [1, 0, 0]}})
    result = oloid.simulate(model, duration=0.7, steps=2)
    (clash,) = oloid.interference(result).clashes
    assert result.at([clash.start])["O.position"][0] == pytest.approx(2 * asin(0.1) - pi / 2, abs=1e-6)
    with pytest.raises(oloid.InputError, match="a grid needs drives"):
        oloid.interference(model, grid=4)


def test_an_open_mesh_is_named_and_its_surface_is_still_checked(tmp_path):
    trimesh.Trimesh([(-2, 0.9, -1), (2, 0.9, -1), (0, 0.9, 3)], [(0, 1, 2)]).export(tmp_path / "sheet.stl")
    model = machine([{"mesh": "sheet.stl"}], [ball(0.05, 1)], folder=tmp_path)
    with pytest.warns(oloid.OloidWarning, match="sheet.stl.*not a closed solid"):
        found = oloid.interference(model, duration=pi / 2)
    assert spans(found) == pytest.approx([asin(0.85), asin(0.95)], abs=1e-7)


def test_the_command(tmp_path):
    path = tmp_path / "arm.yaml"
    machine([{"sphere": 0.1, "at": [0, "y", 0]}], [ball(0.2, 1)], parameters={"y": "1.5 m"}).save(path)
    status, out, _ = run_cli("interference", path)
    assert (status, "no interference" in out, "200 mm" in out) == (0, True, True)
    status, out, _ = run_cli("interference", path, "--set", "y=1.2", "--json")
    (clash,) = json.loads(out)["clashes"]
    assert (status, clash["bodies"]) == (1, ["ground", "arm"])
    assert clash["start"] == pytest.approx(pi / 2 - acos((1 + 1.2**2 - 0.3**2) / 2.4))
    assert run_cli("interference", path, "--set", "y=1.2", "--ignore", "arm,ground").status == 0
    assert run_cli("interference", path, "--set", "y=1.2", "--duration", "500 ms").status == 0
    for option, value, words in (
        ("--between", "arm,grund", "ground"),
        ("--ignore", "arm", "pair"),
        ("--grid", 0, "1 or more"),
    ):
        status, _, err = run_cli("interference", path, option, value)
        assert (status, words in err) == (2, True)


def test_a_jam_is_not_called_clear_and_a_model_needs_shapes():
    found = oloid.interference(
        oloid.load("four-bar", crank_length=0.3, coupler_length=0.2, rocker_length=0.2)
    )
    assert not found.clear
    assert found.duration * 2 * pi == pytest.approx(acos(3 / 8), abs=1e-3)
    assert "stopped" in str(found)
    with pytest.raises(oloid.InputError, match="nothing to check"):
        oloid.interference(machine([], [ball(1, sqrt(2))]))
