"""A model's checks, from its file and from Python."""

import json
import math

import numpy as np
import pytest
from pytest import approx

import oloid
from oloid.formats import shipped
from support import run_cli

A, B, OFFSET, SPEED = 0.05, 0.2, 0.02, 170 * math.pi / 30
TRAVEL = "a*cos(O.position) + sqrt(b^2 - (a*sin(O.position) - offset)^2)"


def travel(run, a=A):
    phi = run["O.position"]
    return a * np.cos(phi) + np.sqrt(B**2 - (a * np.sin(phi) - OFFSET) ** 2)


@pytest.fixture(scope="module")
def model():
    return oloid.load("slider-crank").with_changes(checks=None, simulation={"duration": "360 deg/speed"})


def one(subject, **check):
    return oloid.validate(subject, {"it": {"output": "slide.position", **check}})["it"]


def saved(model, folder, **checks):
    model.with_changes(checks=checks).save(folder / "model.yaml")
    return folder / "model.yaml"


@pytest.mark.parametrize("formula", [TRAVEL, travel])
def test_a_right_formula_passes(model, formula):
    comparison = one(model, equals=formula)
    assert (comparison.verdict, comparison.unit) == ("pass", "m")
    assert comparison.bound == approx(1e-9 * math.sqrt((A + B) ** 2 - OFFSET**2), rel=1e-4)


def test_the_short_form_takes_a_result_and_a_function(model):
    result = oloid.simulate(model)
    assert oloid.validate(result, {"slide.position": travel}).passed
    assert not oloid.validate(result, {"slide.position": lambda run: travel(run, A * (1 + 1e-6))}).passed


def test_a_formula_wrong_by_one_part_in_a_million_fails(model):
    assert one(model, equals=f"(1 + 1e-6)*({TRAVEL})").verdict == "FAIL"


@pytest.mark.parametrize("steps", [1, 2, 7, 720])
def test_the_largest_error_and_its_place_do_not_depend_on_steps(model, steps):
    coarse = model.with_changes(simulation={"steps": steps})
    comparison = one(coarse, equals=f"{TRAVEL} + 1 mm*exp(-((O.position - 1)/0.02)^2)")
    assert comparison.error == approx(1e-3, rel=1e-8)
    assert comparison.time == approx(1 / SPEED, rel=1e-5)
    assert "O 57.3°" in comparison.worst.where


def test_a_brief_miss_in_a_long_run_is_found(model):
    long = model.with_changes(simulation={"duration": "20 s", "steps": 10})
    assert one(long, equals=f"{TRAVEL} + if(abs(O.position - 300) < 1 deg, 1 mm, 0)").error == approx(1e-3)


@pytest.mark.parametrize("kind", ["exact", "estimate"])
@pytest.mark.parametrize("formula", [f"{TRAVEL} + 0*a*sqrt(3 - O.position)", lambda run: math.nan])
def test_nan_never_passes(model, kind, formula):
    comparison = one(model, equals=formula, within="1 km", kind=kind)
    assert comparison.verdict == "FAIL"
    assert "no value" in comparison.remark


def test_an_infinite_reference_does_not_widen_the_bound(model):
    assert not one(model, equals=lambda run: np.where(run.time > 0.1, np.inf, travel(run))).passed


def test_an_estimate_shows_its_error_and_does_not_fail(model):
    comparison = one(model, output="stroke", equals="2*a", kind="estimate")
    stroke = math.sqrt((B + A) ** 2 - OFFSET**2) - math.sqrt((B - A) ** 2 - OFFSET**2)
    assert (comparison.verdict, comparison.passed, comparison.time) == ("estimate", True, None)
    assert comparison.error == approx(stroke - 2 * A)


def test_a_misprint_stands_beside_its_correction(model):
    comparison = one(model, equals=TRAVEL, printed=f"{TRAVEL} + a*sin(O.position/2)")
    assert (comparison.kind, comparison.verdict) == ("misprint", "pass")
    assert (comparison.printed.error, comparison.printed.time) == approx((A, math.pi / SPEED), rel=1e-5)
    assert [row[-1] for row in comparison.rows()] == ["pass", "misprint"]
    assert one(model, equals="b", printed=TRAVEL).verdict == "FAIL"


def test_a_check_runs_with_its_own_parameters(model):
    assert one(model, output="stroke", equals="2*a", set={"offset": 0}).passed
    assert not one(model, output="stroke", equals="2*a").passed


def test_a_check_whose_own_run_jams_fails_and_says_so(model):
    comparison = one(model, equals=TRAVEL, set={"offset": "170 mm"})
    assert comparison.verdict == "FAIL"
    assert "stopped" in comparison.remark


def test_a_run_that_stopped_early_does_not_pass(model):
    with pytest.raises(oloid.JamError) as jam:
        oloid.simulate(model.with_parameters(offset=0.17))
    validation = oloid.validate(jam.value.result, {"O.position": "speed*t"})
    assert [comparison.verdict for comparison in validation] == ["FAIL", "pass"]


@pytest.mark.parametrize("wrong", [lambda run: np.zeros(3), lambda run: None, lambda run: 1j * run.time])
def test_a_function_must_give_numbers_for_the_rows(model, wrong):
    with pytest.raises(oloid.InputError, match="function of check 'it'"):
        one(model, equals=wrong)


def test_a_mistyped_output_gets_a_suggestion(model):
    with pytest.raises(oloid.InputError, match="slide.position"):
        oloid.validate(model, {"slide.positon": travel})


def test_a_model_without_checks_says_so(model, tmp_path):
    outcome = run_cli("validate", saved(model, tmp_path))
    assert outcome.status == 2
    assert "has no checks" in outcome.err


def test_the_command_follows_set_and_exits_1_on_a_miss(model, tmp_path):
    path = saved(model, tmp_path, centred={"output": "stroke", "equals": "2*a"})
    assert run_cli("validate", path, "--set", "offset=0").status == 0
    outcome = run_cli("validate", path, "--json")
    (check,) = json.loads(outcome.out)["checks"]
    assert outcome.status == 1
    assert (check["name"], check["verdict"], check["reference"]) == ("centred", "FAIL", 2 * A)


def test_plots_are_written_for_curves_and_for_numbers(model, tmp_path):
    curve = {"output": "slide.position", "equals": TRAVEL, "printed": "b"}
    path = saved(model, tmp_path, **{"../$x^$": curve, "stroke": {"output": "stroke", "equals": "a"}})
    assert run_cli("validate", path, "--out", tmp_path / "plots").status == 1
    assert sorted(file.name for file in (tmp_path / "plots").iterdir()) == ["summary.png", "x.png"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["slider-crank", "--engine", "bullet"], "pybullet"),
        (["slider-crank", "--within", "1%"], "table or an engine"),
        (["slider-crank", "--engine", "pybullet", "--within", "5"], "between 0 and 1"),
        (["slider-crank", "--column", "1=time"], "no table"),
        (["--duration", "1"], "needs a model"),
        (["--set", "alpah=1"], "alpha"),
    ],
)
def test_misused_options_are_explained(arguments, words):
    if "pybullet" in arguments:
        pytest.importorskip("pybullet")
    outcome = run_cli("validate", *arguments)
    assert outcome.status == 2
    assert words in outcome.err


def test_a_formula_with_no_value_at_these_sizes_fails_but_lets_the_model_load():
    cannot_turn = oloid.load("slider-crank", b="60 mm")
    assert math.isnan(oloid.validate(oloid.simulate(cannot_turn, duration=0.01))["eq 1.23, stroke"].reference)
    assert run_cli("validate", "slider-crank", "--set", "b=60 mm").status == 1


def test_a_misprint_with_no_value_does_not_fail_its_correction(model):
    comparison = one(model, equals=TRAVEL, printed="sqrt(a^2 - b^2)")
    assert comparison.passed
    assert "undefined" in list(comparison.rows())[1]


@pytest.mark.parametrize(("offset", "cause"), [("170 mm", "jams"), ("1 m", "does not assemble")])
def test_json_comes_even_where_the_model_does_not_run(offset, cause):
    outcome = run_cli("validate", "slider-crank", "--set", f"offset={offset}", "--json")
    printed = json.loads(outcome.out)
    assert (outcome.status, printed["passed"], printed["checks"][0]["verdict"]) == (1, False, "FAIL")
    assert cause in printed["checks"][0]["note"] and cause in outcome.err


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("modes --set offset=1m", "does not assemble"),
        ("optimize --set offset=17cm --vary a=4cm:5cm --minimize stroke --evaluations 10", "jams"),
    ],
)
def test_other_commands_give_json_on_a_failure_too(command, cause):
    outcome = run_cli(*command.split(), "slider-crank", "--json")
    assert outcome.status == 1
    assert cause in json.loads(outcome.out)["cause"]


def test_one_shipped_model_that_does_not_run_leaves_the_others(monkeypatch, tmp_path):
    texts = {
        "open": "extends: slider-crank\nparameters: {size: 1, offset: 1 m*size}",
        "invalid": "extends: slider-crank\nparameters: {size: 0, offset: 2 cm*sqrt(1 - size)}",
        "sound": "extends: slider-crank\nparameters: {size: 1, offset: 1 cm*size}",
    }
    for name, text in texts.items():
        oloid.loads(text).save(tmp_path / f"{name}.yaml")
    monkeypatch.setattr(shipped, "files", lambda _: {name: tmp_path / f"{name}.yaml" for name in texts})
    outcome = run_cli("validate", "--set", "size=2", "--json")
    failed = {
        check["model"]: check["name"] for check in json.loads(outcome.out)["checks"] if not check["passed"]
    }
    assert (outcome.status, failed) == (1, {"open": "whole run", "invalid": "whole run"})
    assert '"sound"' in outcome.out
    assert run_cli("validate", "--set", "size=2 +").status == 2
