"""Names in scripts that DejaVu Sans lacks."""

import io

import pytest
from matplotlib import font_manager

import oloid
from oloid.visual.render.lettering import font, notice
from support import run_cli


def has_ideographs(file):
    try:
        return all(font_manager.get_font(file).get_char_index(ord(letter)) for letter in "曲柄クラ")
    except RuntimeError:
        return False


needs_font = pytest.mark.skipif(
    not any(map(has_ideographs, font_manager.findSystemFonts())), reason="no font has Chinese and Japanese"
)


def figure(name):
    result = oloid.simulate(oloid.load("four-bar").with_changes(name=name), steps=4)
    return result.plot("time")


@needs_font
@pytest.mark.parametrize("pair", [("曲柄", "柄曲"), ("クラ", "ラク")])
def test_each_letter_has_its_own_shape(pair):
    """Boxes would be the same in either order."""
    plots = [io.BytesIO(), io.BytesIO()]
    for name, picture in zip(pair, plots, strict=True):
        figure(f"Crank {name}").savefig(picture, format="raw")
    assert plots[0].getvalue() != plots[1].getvalue()
    assert len({notice(name, "black", (100, 50)).tobytes() for name in pair}) == 2
    assert len({bytes(font(20, True, name).getmask(name)) for name in pair}) == 2


@needs_font
@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
def test_the_command_has_nothing_to_warn_of(tmp_path, suffix):
    (tmp_path / "m.yaml").write_text("extends: four-bar\nname: 曲柄 クランク Кривошип", "utf-8")
    outcome = run_cli("plot", tmp_path / "m.yaml", "time", "--out", tmp_path / f"a.{suffix}")
    assert outcome.status == 0 and "Warning" not in outcome.err


def test_a_letter_that_no_font_has_is_named_with_the_fix():
    unassigned = "\U0005abcd"
    with pytest.warns(oloid.OloidWarning, match=f"no installed font has {unassigned}.*\n.*install a font"):
        figure(unassigned).savefig(io.BytesIO(), format="png")
