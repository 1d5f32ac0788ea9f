import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest

import oloid
from oloid.studies.quantities import measuring, read_quantities
from oloid.validation.closed_forms.needle_drive import NeedleDrive
from specimens.linkages import build, coupler_end, four_bar
from support import run_cli


def test_a_grid_is_written_in_order_with_units_and_statuses(crank_file, stroke):
    varied = "--vary", "e=-60mm:30 mm:4", "--vary", "b=0.045:205mm:3"
    outcome = run_cli("sweep", crank_file, *varied, "--set", "a=70 mm", "--out", "rows.csv")
    header, *rows = csv.reader(Path("rows.csv").read_text().splitlines())
    assert outcome.status == 0 and header == ["e [m]", "b [m]", "stroke [m]", "reach [m]", "status"]
    expected = [(e, b) for e in (-0.06, -0.03, 0.0, 0.03) for b in (0.045, 0.125, 0.205)]
    assert [(float(row[0]), float(row[1])) for row in rows] == expected
    for (e, b), row in zip(expected, rows, strict=True):
        assert row[-1] == ("unassembled" if b < abs(e) else "jammed" if b < 0.07 + abs(e) else "ok")
        if row[-1] == "ok":
            assert float(row[2]) == pytest.approx(stroke(0.07, b, e), rel=1e-10)
        else:
            assert row[2:4] == ["", ""]
    assert "locks up" in outcome.out and "does not assemble" in outcome.out
    assert sorted(path.name for path in Path().iterdir()) == ["crank.yaml", "rows.csv"]


def test_needle_drives_agree_with_the_closed_form_on_status_and_measures(needle_ranges):
    rows = oloid.sweep(oloid.load("needle-drive"), needle_ranges, samples=128, workers=1)
    assert set(rows.counts) == {"ok", "jammed", "unassembled"}
    for row in rows.to_pandas().to_dict("records"):
        exact = NeedleDrive(**{name: row[name] for name in needle_ranges})
        open_at = np.isnan(exact.needle(np.linspace(0, math.tau, 3601)).position)
        assert row["status"] == ("unassembled" if open_at[0] else "jammed" if open_at.any() else "ok")
        if row["status"] == "ok":
            assert row["stroke"] == pytest.approx(exact.stroke(), rel=1e-9)
            assert row["peak_acceleration"] == pytest.approx(exact.peak_acceleration(), rel=1e-9)


def test_the_angle_above_the_fabric_agrees_with_the_closed_form():
    from scipy.optimize import brentq, minimize_scalar

    rows = oloid.sweep(
        oloid.load("needle-drive-study"), {"U": "168deg:192deg:3"}, measures="angle_above_fabric"
    )
    for angle, above in zip(rows["U"], rows["angle_above_fabric"], strict=True):

        def height(phi, angle=angle):
            return float(NeedleDrive(U=angle).needle(phi).position)

        lowest = minimize_scalar(height, bounds=(0, math.pi), options={"xatol": 1e-10})
        enters, leaves = (
            brentq(lambda phi, level=lowest.fun + 0.012: height(phi) - level, lowest.x, lowest.x + side)
            for side in (-3, 3)
        )
        assert above == pytest.approx(math.tau - (leaves - enters), rel=1e-8)


def test_designs_keep_the_nominal_branch_where_their_rough_poses_would_not(crank):
    fickle = crank.with_changes(bodies={"rod": {"near": {"B": ["50 mm + 10*(220 mm - b)", "e"]}}})
    assert oloid.simulate(fickle.with_parameters(b=0.3)).measures["reach"] < 0
    rows = oloid.sweep(fickle, {"b": (0.1, 0.9, 5)})
    assert rows["reach"] == pytest.approx(np.sqrt((rows["b"] + 0.05) ** 2 - 0.02**2), rel=1e-10)


@pytest.mark.parametrize(
    "start", ["initial: {O: {position: tilt}}", "bodies: {bob: {pose: {rotation: tilt}}}"]
)
def test_a_free_motion_starts_where_its_parameters_put_it(tmp_path, start):
    (tmp_path / "base.yaml").write_text(
        """
        gravity: [0, -10, 0]
        parameters: {tilt: 0.1 rad}
        bodies: {bob: {mass: 1, com: [0, -1]}}
        joints: {O: {type: revolute, bodies: [ground, bob], at: [0, 0, 0], axis: z}}
        """
    )
    (tmp_path / "pendulum.yaml").write_text(f"extends: base.yaml\n{start}")
    model = oloid.load(tmp_path / "pendulum.yaml")
    rows = oloid.sweep(model, {"tilt": [0.2, 1.0]}, measures={"speed": "max(abs(O.velocity))"})
    assert rows["speed"] == pytest.approx(np.sqrt(20 * (1 - np.cos([0.2, 1.0]))), rel=1e-7)


def test_one_at_a_time_and_expressions_of_parameters(crank, stroke):
    vary = {"a": ("a - 10 mm", "1.2*a", 2), "e": np.array([0, 0.01])}
    rows = oloid.sweep(crank, vary, each=True, measures=["ratio=stroke/a", "min(slide.position)"])
    designs = [(0.04, 0.02), (0.06, 0.02), (0.05, 0), (0.05, 0.01)]
    assert np.transpose([rows["a"], rows["e"]]) == pytest.approx(np.array(designs))
    assert rows["ratio"] == pytest.approx([stroke(a=a, e=e) / a for a, e in designs], rel=1e-10)
    assert rows.units == {"a": "m", "e": "m", "ratio": "1", "min(slide.position)": "m"}
    with pytest.raises(KeyError, match="ratio"):
        rows["ration"]


def test_a_sample_is_seeded_and_fills_its_ranges(crank):
    vary = {"a": "10mm:50mm", "e": "-20mm:20mm"}
    first, longer, other = (
        oloid.sweep(crank, vary, samples=count, seed=seed, measures=[])
        for count, seed in ((16, 1), (20, 1), (16, 2))
    )
    assert list(first["a"]) == list(longer["a"][:16]) != list(other["a"])
    assert (np.histogram2d(first["a"], first["e"], 4, [(0.01, 0.05), (-0.02, 0.02)])[0] == 1).all()


def test_only_the_measures_that_are_needed_are_kept(crank):
    model = crank.with_changes(
        measures={"half": "stroke/2", "torque": "max(motor.effort)"},
        checks={"c": {"output": "torque", "equals": 0}},
    )
    assert list(measuring(model, read_quantities(model, "half", []))[0].measures) == ["stroke", "half"]


def test_a_design_whose_values_make_no_sense_is_a_marked_row(crank):
    model = crank.with_changes(parameters={"k": 1, "e": "20 mm*sqrt(k)"})
    rows = oloid.sweep(model, {"k": (-1, 1, 3)})
    assert list(rows["status"]) == ["invalid", "ok", "ok"] and "k = -1" in rows.causes["invalid"]


def test_a_nominal_design_that_does_not_assemble_does_not_stop_the_sweep(crank, stroke):
    with pytest.warns(oloid.OloidWarning, match="nominal design does not assemble"):
        rows = oloid.sweep(crank.with_parameters(b=0.01), {"b": (0.01, 0.2, 2)})
    assert list(rows["status"]) == ["unassembled", "ok"] and rows["stroke"][1] == pytest.approx(stroke())


def test_json_counts_the_statuses(crank_file):
    outcome = run_cli("sweep", crank_file, "--vary", "b=60mm:200mm:3", "--json")
    assert json.loads(outcome.out)["counts"] == {"ok": 2, "jammed": 1}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--vary aa=1mm:2mm:3", "did you mean 'a'"),
        ("--vary a", "NAME=LOW:HIGH:COUNT"),
        ("--vary a=1mm", "not a range"),
        ("--vary a=1mm:2mm", "number of values is missing"),
        ("--vary a=1mm:2mm:0", "whole number"),
        ("--vary a=1mm:2mm:0.5mm", "whole number"),
        ("--vary a=1kg:2kg:3", "mass"),
        ("--vary a=0,01:0,02:3", "decimal comma"),
        ("--vary a=1mm:2mm:3 --vary a=1mm:2mm:3", "twice"),
        ("--vary a=1mm:2mm:3 --samples 4", "range alone"),
        ("--vary a=1mm:2mm:1e6 --vary b=1:2:1e6", "limit"),
        ("--vary a=1mm:2mm:3 --measure strok", "did you mean 'stroke'"),
        ("--vary a=1mm:2mm:3 --measure slide.position", "max(slide.position)"),
        ("--vary a=1mm:2mm:3 --measure status=stroke", "two columns"),
        ("--vary a=1mm:2mm:3 --measure at(slide.position,9)", "outside the run"),
        ("--vary a=1mm:2mm:3 --plot rows.doc", ".png"),
        ("--vary a=1mm:2mm:3 --curves slide.postion", "slide.position"),
        ("--vary a=1mm:2mm:3 --workers 0", "whole number"),
        ("--vary a=1mm:2mm:3 --seed -1", "seed"),
        ("--vary a=1mm:2mm:3 --out crank.yaml", ".csv"),
        ("--vary a=1mm:2mm:3 --out .", "not an ordinary file"),
        ("--vary a=1mm:2mm:3 --out crank.yaml/rows.csv", "cannot write"),
    ],
)
def test_bad_input_is_explained_and_replaces_nothing(crank_file, arguments, message):
    Path("sweep.csv").write_text("earlier work")
    outcome = run_cli("sweep", crank_file, *arguments.split())
    assert outcome.status == 2 and message in outcome.err
    assert Path("sweep.csv").read_text() == "earlier work"


@pytest.mark.parametrize("varied", ["b=150:250mm:2", "b=150:250:2"])
def test_a_range_that_probably_lacks_a_unit_gets_a_warning(crank_file, varied):
    assert "a bare number is SI" in run_cli("sweep", crank_file, "--vary", varied).err


def test_a_list_that_looks_like_a_range_is_refused(crank):
    with pytest.raises(oloid.InputError, match="three values or a range"):
        oloid.sweep(crank, {"a": ["40 mm", "60 mm", 5]})


def test_a_crank_that_outgrows_the_ground_link_keeps_its_side():
    document = four_bar(0.2, 0.1, 0.4, 0.35) | {"parameters": {"a": 0.1}, "simulation": {"duration": 1e-3}}
    document["bodies"]["crank"]["points"]["A"] = ["a", 0]
    rows = oloid.sweep(
        build(document, measures={"y": "initial(rocker.B.y)"}), {"a": (0.3, 0.4, 3)}, workers=1
    )
    assert rows["y"] == pytest.approx(coupler_end(0.2, rows["a"], 0.4, 0.35, 0.0).imag, abs=1e-12)
