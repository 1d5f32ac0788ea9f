"""The release's files open whole, and its programs and commands give the answers that it gave."""

import json
import re
import shlex
import shutil

import jsonschema
import pytest
import yaml

import oloid
from release.cases import CASES, COMMANDS, FORMAT_1, INTERRUPTED, MODELS, run_case
from release.differences import between_folders, read_data, read_table
from support import run_cli

RECORDED = FORMAT_1 / "recorded"


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    return shutil.copytree(FORMAT_1, tmp_path_factory.mktemp("release") / "format_1")


@pytest.mark.parametrize("name", CASES)
def test_case_gives_the_recorded_answers(name, release):
    assert (RECORDED / name / "answers.json").is_file()
    if any("pybullet" in line for line in COMMANDS.get(name, ())):
        pytest.importorskip("pybullet")
    run_case(name, release / "today" / name)
    assert list(between_folders(RECORDED / name, release / "today" / name)) == []


@pytest.mark.filterwarnings("ignore:.*would lift off")
@pytest.mark.filterwarnings("ignore:.*loads no bearing")
@pytest.mark.parametrize("name", ["four-bar", "gearbox", "flap"])
def test_stored_results_are_read_back_whole(name):
    (model,) = (path for path in MODELS if path.endswith(f"/{name}.yaml"))
    table = RECORDED / f"model-{name}/results.csv"
    validation = oloid.validate(oloid.load(FORMAT_1 / model), checks={}, against=table, within=1e-4)
    assert validation.passed, str(validation)
    assert len(validation.comparisons) == len(read_table(table)[0]) - 1


@pytest.mark.parametrize("name", INTERRUPTED)
def test_interrupted_sweep_is_unfinished(name):
    """Otherwise its case would resume nothing."""
    folder = FORMAT_1 / "interrupted" / name
    assert 3 < len(read_table(folder / "sweep.csv")) < len(read_table(RECORDED / f"resumed-{name}/sweep.csv"))
    assert (folder / ".sweep.csv.unfinished").is_file()


def test_released_models_fit_the_schema():
    validator = jsonschema.Draft202012Validator(json.loads(run_cli("schema").out))
    for path in MODELS:
        validator.validate(yaml.safe_load((FORMAT_1 / path).read_text(encoding="utf-8")))


def test_the_cases_use_every_released_flag():
    used = {
        (words[0], word)
        for words in (shlex.split(line) for lines in [*COMMANDS.values()] for line in lines)
        for word in words
    } | {("sweep", "--resume")}
    released = {
        (command, flag)
        for command, described in read_data(RECORDED / "python-flags/answers.json").items()
        for flag in described["flags"]
    }
    # A window and a cluster have tests of their own. Their flags are held by the case python-flags.
    assert {each for each in released - used if each[0] != "view" and each[1] != "--scheduler"} == set()


def test_every_recording_has_its_case():
    assert {path.name for path in RECORDED.iterdir()} == set(CASES)


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("python-flags/answers.json", '"--steps"', '"--rows"'),
        ("python-flags/answers.json", '"repeats": true', '"repeats": false'),
        ("python-flags/answers.json", '"drive-train"', '"drivetrain"'),
        ("python-flags/answers.json", r'"required": \[\]', '"required": ["--new"]'),
        ("python-names/answers.json", '"tolerance_study"', '"tolerances"'),
        ("python-names/answers.json", r'"duration",(\s*)"steps"', r'"steps",\1"duration"'),
        ("python-names/answers.json", '"seed": "0"', '"seed": "1"'),
        ("python-results/answers.json", '"frequencies": "attribute"', '"hertz": "attribute"'),
        ("check/answers.json", '"freedoms"', '"dof"'),
        ("check/answers.json", '"status": 2', '"status": 1'),
        ("model-four-bar/results.csv", r"O\.velocity", "O.speed"),
        ("model-four-bar/results.csv", r"(O\.fx \[N\]),(O\.fy \[N\])", r"\2,\1"),
        ("model-four-bar/results.csv", r"time \[s\]", "time [ms]"),
        ("model-four-bar/results.csv", r"\n.*\n$", "\n"),
        ("model-flap/results.csv", r"\n1\.0,", "\n1.000001,"),
        ("model-flap/summary.json", r'("lost": \d\.\d{5})', r"\g<1>99"),
        ("model-flap/summary.json", '"rejected_steps"', '"rejections"'),
        ("saved-saved/summary.json", '"pinion": 0.025', '"pinion": 0.02'),
        ("scene-scene/answers.json", "trace of crank.A", "trace"),
        ("resumed-grid/sweep.csv", "jammed", "ok"),
    ],
)
def test_a_changed_flag_column_or_value_is_caught(file, old, new, tmp_path):
    case, name = file.split("/")
    changed = shutil.copytree(RECORDED / case, tmp_path / case)
    assert list(between_folders(RECORDED / case, changed)) == []
    text = re.sub(old, new, (changed / name).read_text(encoding="utf-8"), count=1)
    (changed / name).write_text(text, encoding="utf-8")
    assert list(between_folders(RECORDED / case, changed))


def test_a_new_column_is_allowed_only_after_the_released_ones(tmp_path):
    recorded = RECORDED / "model-flap"
    changed = shutil.copytree(recorded, tmp_path / "changed")
    header, *rows = (recorded / "results.csv").read_text(encoding="utf-8").splitlines()
    for form, allowed in (("{},{}", True), ("{1},{0}", False)):
        lines = [form.format(header, "new [m]"), *(form.format(row, 1.0) for row in rows)]
        (changed / "results.csv").write_text("\n".join(lines), encoding="utf-8")
        assert (list(between_folders(recorded, changed)) == []) == allowed
