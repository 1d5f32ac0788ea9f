"""A user's text on its way to a terminal, a file or a picture."""

import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import oloid
from support import run_cli

STEERING = "\x1b\x07\r\x9b\u202e"
TITLE = r'"A\e[2J\a\r\x9b\u202eZ"'
SHOWN = r"A\u001b[2J\u0007\u000d\u009b\u202eZ"


def is_plain(text):
    return not set(STEERING) & set(text)


@pytest.mark.parametrize(
    "command",
    [
        "check arm.yaml",
        "run arm.yaml",
        "equilibrium arm.yaml",
        "validate arm.yaml --against law.csv",
        "sweep arm.yaml --vary r=0.1:0.2:2 --workers 1",
        "tolerance arm.yaml --samples 4 --workers 1",
    ],
)
def test_control_characters_in_a_title_are_printed_as_text(write_arm, command):
    write_arm(name=TITLE)
    outcome = run_cli(*command.split())
    assert outcome.status == 0 and is_plain(outcome.out + outcome.err) and SHOWN in outcome.out


def test_json_keeps_the_title_as_it_is(write_arm):
    write_arm(name=TITLE)
    run_cli("run", "arm.yaml")
    for text in (run_cli("check", "arm.yaml", "--json").out, Path("results/summary.json").read_text("utf-8")):
        assert is_plain(text) and json.loads(text)["model"] == "A\x1b[2J\x07\r\x9b\u202eZ"


def test_errors_and_warnings_stay_text_in_python_too():
    with pytest.raises(oloid.InputError) as caught:
        oloid.loads(f"{TITLE}: 1")
    assert is_plain(str(caught.value)) and "[2J" in str(caught.value)
    assert str(oloid.OloidWarning("a\x1bb")) == r"a\u001bb"


def test_pictures_and_the_report_show_control_characters_as_text(write_arm):
    write_arm(name=TITLE)
    for command in (
        "plot arm.yaml O.position --out a.svg",
        "plot arm.yaml O.position --out a.pdf",
        "report arm.yaml",
    ):
        outcome = run_cli(*command.split())
        assert outcome.status == 0 and "Warning" not in outcome.err
    assert ElementTree.parse("a.svg").getroot().tag.endswith("svg")
    for file in ("a.svg", "report.html"):
        text = Path(file).read_text("utf-8")
        assert is_plain(text) and SHOWN in text


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such names")
def test_a_file_name_that_is_not_utf8_can_name_the_model(write_arm):
    file = os.fsdecode("плечо.yaml".encode("cp1251"))
    write_arm(name="", file=file)
    assert run_cli("run", file).status == run_cli("plot", file, "O.position", "--out", "a.svg").status == 0
    assert json.loads(Path("results/summary.json").read_text("utf-8"))["model"] == file.removesuffix(".yaml")


def redirected(command, encoding):
    command = [sys.executable, "-m", "oloid", *command.split()]
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    return subprocess.run(command, input=b"", capture_output=True, env=environment, check=True).stdout


@pytest.mark.parametrize("encoding", ["", "cp1252"])
def test_redirected_json_is_utf8(write_arm, encoding):
    write_arm(name="Kurbel ä, плечо, 曲柄")
    printed = redirected("check arm.yaml --json", encoding).decode("utf-8")
    assert json.loads(printed)["model"] == "Kurbel ä, плечо, 曲柄"


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere the locale says")
def test_redirected_text_is_utf8_on_windows(write_arm):
    write_arm(name="плечо")
    assert "плечо" in redirected("check arm.yaml", "").decode("utf-8")


@pytest.mark.parametrize("way", ["relative", "absolute", "link", "extends"])
def test_the_report_and_its_command_name_files_from_outside_the_folder(write_arm, make_link, tmp_path, way):
    far = tmp_path / "work-private" / "salaries.csv"
    write_arm(far.as_posix() if way == "absolute" else "../work-private/salaries.csv")
    if way == "link":
        write_arm()
        Path("law.csv").unlink()
        make_link("symbolic", Path("law.csv"), far)
    if way == "extends":
        Path("arm.yaml").rename("base.yaml")
        Path("arm.yaml").write_text("extends: base.yaml")
    for command in ("check", "report"):
        outcome = run_cli(command, "arm.yaml")
        assert outcome.status == 0 and f"outside its folder:\n  {far.resolve()}\n" in outcome.err
    listed = Path("report.html").read_text("utf-8").partition('id="file-table"')[2].partition("</table>")[0]
    assert listed.count("salaries.csv") == 1


def test_files_in_the_folder_and_shipped_ones_are_not_named(write_arm):
    write_arm("data/law.csv")
    Path("mine.yaml").write_text("extends: tumbling-machine")
    assert "outside" not in run_cli("check", "mine.yaml").err + run_cli("report", "arm.yaml").err
    assert 'id="file-table"' not in Path("report.html").read_text("utf-8")
