from pathlib import Path

import numpy as np
import pytest

import oloid
from support import run_cli


def test_one_parameter_gives_a_line_with_failures_marked(crank, stroke):
    figure = oloid.sweep(crank, {"b": ("250 mm", "50 mm", 3)}).plot()
    (line,), (jammed,) = figure.axes[0].lines, figure.axes[0].collections
    assert line.get_ydata() == pytest.approx(
        [np.nan, 1e3 * stroke(b=0.15), 1e3 * stroke(b=0.25)], nan_ok=True
    )
    assert jammed.get_segments()[0].tolist() == [
        [50, 0],
        [50, 1],
    ]  # up the whole panel, so that it is no value
    assert figure.axes[0].get_ylabel() == "stroke [mm]"


def test_a_map_has_each_design_in_its_cell(crank, stroke):
    rows = oloid.sweep(crank, {"a": (0.04, 0.01, 4), "b": (0.1, 0.5, 5)}, measures="stroke")
    expected = [[1e3 * stroke(a / 100, b / 10) for a in range(1, 5)] for b in range(1, 6)]
    assert np.asarray(rows.plot().axes[0].collections[1].get_array()) == pytest.approx(np.array(expected))


def test_a_family_of_curves_for_each_parameter(crank):
    rows = oloid.sweep(crank, {"a": (0.02, 0.04, 3), "b": (0.01, 0.3, 2)}, each=True)
    cranks, rods = rows.plot("slide.position").axes[:2]
    assert (len(cranks.lines), len(rods.lines)) == (3 + 1, 1 + 1)  # with the nominal design
    angle = np.radians(cranks.lines[0].get_xdata())
    travel = 20 * np.cos(angle) + np.sqrt(200**2 - (20 * np.sin(angle) - 20) ** 2)
    assert cranks.lines[0].get_ydata() == pytest.approx(travel)


def test_before_and_after(crank):
    best = oloid.optimize(crank.with_parameters(e=0), {"a": (0.01, 0.06)}, maximize="stroke", method="local")
    assert [np.ptp(line.get_ydata()) for line in best.plot().axes[0].lines] == pytest.approx([100, 120])


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ("sweep --vary a=10mm:60mm --vary b=10mm:0.2m --samples 16", "jammed"),
        ("sweep --vary a=10mm:20mm:2 --vary b=0.1:0.2:5", "a = 10 mm"),
        (
            "sweep --vary a=10mm:20mm:2 --vary b=0.1:0.2:2 --curves slide.velocity --x slide.position",
            "b = 200 mm",
        ),
        ("sweep --vary a=0.3:0.4:4 --vary b=0.1:0.2:4", "jammed"),
        ("sweep --vary a=0.3:0.4:2 --set b=30mm --curves slide.position", "no design runs"),
        ("tolerance --vary a=1mm --samples 10", "change in stroke"),
    ],
)
def test_commands_draw_whatever_the_rows_hold(crank_file, arguments, text):
    command, *options = arguments.split()
    assert run_cli(command, crank_file, *options, "--plot", "plot.svg").status == 0
    assert text in Path("plot.svg").read_text()


def test_a_model_with_no_measures_gets_a_map_of_statuses(crank):
    rows = oloid.sweep(crank, {"a": (0.02, 0.08, 4), "b": (0.015, 0.135, 4)}, measures=[])
    cells = rows.plot().axes[0].collections[0].get_array()
    assert cells.tolist() == [[2, 2, 2, 2], [0, 1, 1, 1], [0, 0, 0, 1], [0, 0, 0, 0]]
