import math
import re

import matplotlib
import numpy as np
import pytest
from pytest import approx

import oloid
from oloid.visual.plots.labels import unit_text
from specimens.reported import JAMMING, ROTOR, write
from support import run_cli


@pytest.fixture(scope="module")
def rotor():
    return oloid.simulate(oloid.loads(ROTOR), steps=36)


def test_each_unit_gets_a_panel_with_the_right_curves(rotor):
    lengths, speeds = oloid.plot(rotor, "arm.tip.x", "arm.tip.vx", "2*arm.tip.y + r").axes
    angle = np.linspace(0, 2 * math.pi, 37)
    assert [text.get_text() for text in lengths.get_legend().texts] == ["arm.tip.x", "2*arm.tip.y + r"]
    assert lengths.lines[1].get_xydata() == approx(np.column_stack([angle / 10, np.sin(angle) + 0.5]))
    assert speeds.lines[0].get_ydata() == approx(-5 * np.sin(angle))
    assert (lengths.get_ylabel(), speeds.get_ylabel()) == ("[m]", "arm.tip.vx [m/s]")
    assert speeds.get_xlabel() == "time [s]"


def test_units_apply_only_where_they_fit(rotor):
    lengths, numbers = oloid.plot(rotor, "arm.tip.x", "arm.qw", x="O.position", units=("mm", "deg")).axes
    assert lengths.lines[0].get_xydata()[-1] == approx([360, 500])
    assert np.abs(numbers.lines[0].get_ydata()).max() == approx(1)
    assert numbers.get_xlabel() == "O.position [deg]"


def test_a_path_is_drawn_to_scale(rotor):
    assert rotor.plot("arm.tip.y", x="arm.tip.x").axes[0].get_aspect() == 1
    assert rotor.plot("arm.tip.vy", x="arm.tip.x").axes[0].get_aspect() == "auto"


def test_text_from_a_model_is_not_a_formula(tmp_path):
    model = oloid.loads(ROTOR.replace("arm", "_arm")).with_changes(name=r"Costs $5 or $\frac{")
    oloid.plot(oloid.simulate(model, steps=4), "_arm.tip.x", "_arm.tip.y", out=tmp_path / "plot.svg")
    drawing = (tmp_path / "plot.svg").read_text(encoding="utf-8")
    assert "_arm.tip.y" in drawing and "Costs" in drawing


def test_a_figure_shows_in_a_notebook_and_changes_no_settings(rotor):
    before = repr(matplotlib.rcParams)
    assert rotor.plot("O.force")._repr_png_().startswith(b"\x89PNG")
    assert repr(matplotlib.rcParams) == before


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("new/a.pdf", b"%PDF")]
)
def test_the_command_writes_each_format(tmp_path, name, start):
    model = write(tmp_path, ROTOR)
    outcome = run_cli("plot", model, "O.fx", "--x", "-O.position", "--set", "r=1", "--out", tmp_path / name)
    assert outcome.status == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_jam_is_plotted_up_to_there(tmp_path):
    outcome = run_cli("plot", write(tmp_path, JAMMING), "C.position", "--out", tmp_path / "jam.svg")
    assert outcome.status == 1
    title = re.search(r"jammed at t = (\S+) s", (tmp_path / "jam.svg").read_text(encoding="utf-8"))
    assert float(title[1]) == approx(math.acos(0.3 / 0.8), rel=1e-5)  # A is as far from C as O is


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["O.positon"], "did you mean 'O.position'"),
        (["O.fx", "--x", "tme"], "tme"),
        (["O.fx", "--unit", "mm"], "nothing in this plot can be shown in mm"),
        (["O.fx", "--unit", "newtonn"], "not a unit"),
        (["O.fx", "--out", "plot.jpg"], ".png or .svg or .pdf"),
    ],
)
def test_bad_input_keeps_the_old_file(tmp_path, arguments, message):
    (tmp_path / "old.png").write_text("old")
    outcome = run_cli("plot", write(tmp_path, ROTOR), "--out", tmp_path / "old.png", *arguments)
    assert outcome.status == 2 and message in outcome.err
    assert (tmp_path / "old.png").read_text() == "old"


def test_wrong_calls_are_explained(rotor):
    with pytest.raises(oloid.InputError, match="nothing to plot"):
        oloid.plot(rotor)
    with pytest.raises(oloid.InputError, match="oloid.simulate"):
        oloid.plot(rotor.model, "O.fx")
    with pytest.raises(oloid.InputError, match="as text"):
        oloid.plot(rotor, ["O.fx", "O.fy"])


def test_units_are_typeset():
    assert [unit_text(unit) for unit in ("kg*m^2", "1", "m/s^2", "m^0.5")] == ["kg·m²", "", "m/s²", "m^0.5"]
