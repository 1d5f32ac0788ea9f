"""No command replaces a file that it reads or that someone wrote, and none leaves drafts."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import oloid
from support import run_cli

SWEEP = "sweep arm.yaml --vary r=0.1:0.2:2 --workers 1"
TOLERANCE = "tolerance arm.yaml --samples 4 --workers 1"
OPTIMIZE = "optimize arm.yaml --vary r=0.1:0.2 --minimize reach --method local --workers 1"
URDF = '<robot name="r"><link name="a"/><link name="b"/>{}</robot>'.format(
    '<joint name="j" type="continuous"><parent link="a"/><child link="b"/></joint>'
)
# Each command, and a file that it writes.
WRITERS = {
    "run arm.yaml --out out": "out/results.csv",
    "run arm.yaml --out .": "summary.json",
    "run arm.yaml --video": "results/animation.mp4",
    "equilibrium arm.yaml --out out": "out/results.csv",
    "plot arm.yaml O.position --out a.svg": "a.svg",
    "report arm.yaml": "report.html",
    "render arm.yaml --out a.glb": "a.glb",
    "validate arm.yaml --against law.csv --out plots": "plots/summary.png",
    SWEEP: "sweep.csv",
    f"{SWEEP} --resume --out a.txt": "a.txt",
    f"{SWEEP} --plot a.png": "a.png",
    f"{TOLERANCE} --out a.csv": "a.csv",
    f"{TOLERANCE} --plot a.pdf": "a.pdf",
    f"{OPTIMIZE} --out best.yaml": "best.yaml",
    f"{OPTIMIZE} --out b.yaml": "b.png",
}
MODEL_WRITERS = [
    "import r.urdf",
    "synthesize --stroke 1m --theta 10deg --outward-pressure-angle 40deg",
    "schema",
    OPTIMIZE,
]
on_windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows's rules for files")


def contents():
    return {path.as_posix(): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_refused(command):
    before, outcome = contents(), run_cli(*command.split())
    assert outcome.status == 2 and "which is an input" in outcome.err
    assert contents() == before


@pytest.mark.parametrize("source", ["law.csv", "arm.yaml"])
@pytest.mark.parametrize("link", ["hard", "symbolic"])
@pytest.mark.parametrize("command", WRITERS)
def test_no_command_replaces_its_input_through_a_link(write_arm, make_link, command, link, source):
    write_arm()
    make_link(link, Path(WRITERS[command]), Path(source).absolute())
    assert_refused(command)


@pytest.mark.parametrize(
    "out", ["data/law.csv", "./data//law.csv", "../work/data/law.csv", "data/missing/../law.csv"]
)
def test_a_sweep_keeps_the_table_however_its_path_is_spelt(write_arm, out):
    write_arm("data/law.csv")
    assert_refused(f"{SWEEP} --out {out}")


@on_windows
def test_a_name_in_capitals_is_the_same_file(write_arm):
    write_arm()
    assert_refused(f"{SWEEP} --out LAW.CSV")


def test_a_model_that_follows_earlier_results_does_not_replace_them(write_arm):
    write_arm("results/results.csv")
    assert_refused("run arm.yaml")


def test_the_models_that_one_extends_are_inputs_with_their_tables(write_arm):
    write_arm(file="base.yaml")
    Path("middle.yaml").write_text("extends: base.yaml\ndrives: {motor: {table: null, speed: 1}}\n")
    Path("arm.yaml").write_text("extends: middle.yaml\n")
    assert_refused(f"{OPTIMIZE} --out base.yaml")
    assert_refused(f"{SWEEP} --out law.csv")


def test_a_mesh_a_scene_and_a_reference_table_are_inputs(write_arm, make_link):
    import trimesh

    write_arm()
    trimesh.creation.box((0.1, 0.1, 0.1)).export("part.glb")
    Path("solid.yaml").write_text(
        "extends: arm.yaml\nbodies: {arm: {shapes: [{type: mesh, file: part.glb}]}}"
    )
    Path("scene.yaml").write_text("model: solid.yaml\ntitle: Arm\n")
    assert_refused("render scene.yaml --out part.glb")
    make_link("hard", Path("scene.gltf"), Path("scene.yaml"))
    assert_refused("render scene.yaml --out scene.gltf")
    Path("summary.png").write_bytes(Path("law.csv").read_bytes())
    assert_refused("validate arm.yaml --against summary.png --out .")


def test_python_calls_keep_the_inputs_too(write_arm):
    write_arm("results.csv")
    model, before = oloid.load("arm.yaml").with_changes(name="Other").with_parameters(r=0.2), contents()
    for write in (
        lambda: oloid.sweep(model, {"r": [0.1]}, out="results.csv"),
        lambda: oloid.simulate(model).write("."),
        lambda: model.save("results.csv"),
    ):
        with pytest.raises(oloid.InputError, match="which is an input"):
            write()
    assert contents() == before


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_a_pipe_or_a_device_is_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    outcome = run_cli("schema", "--out", tmp_path / "pipe")
    assert outcome.status == 2 and "not an ordinary file" in outcome.err and (tmp_path / "pipe").is_fifo()


@pytest.mark.parametrize("command", MODEL_WRITERS)
def test_a_model_that_someone_wrote_or_edited_is_kept(write_arm, command):
    write_arm()
    Path("r.urdf").write_text(URDF)
    mine, words = Path("mine.yaml"), [*command.split(), "--out", "mine.yaml"]
    mine.write_bytes(written := Path("arm.yaml").read_bytes())
    outcome = run_cli(*words)
    assert outcome.status == 0 and "kept as mine.yaml.bak" in outcome.err
    made = mine.read_bytes()

    mine.write_bytes(made.replace(b"\n", b"\r\n"))  # as git does on Windows
    assert "kept" not in run_cli(*words).err

    mine.write_bytes(edited := b"# checked by me\n" + made)
    assert "kept as mine.yaml.2.bak" in run_cli(*words).err
    kept = {name: content for name, content in contents().items() if name.endswith(".bak")}
    assert kept == {"mine.yaml.bak": written, "mine.yaml.2.bak": edited}
    assert mine.read_bytes() == made != written


def test_saving_keeps_a_model_with_lines_added_at_its_end(write_arm):
    write_arm()
    model, saved = oloid.load("arm.yaml"), Path("saved.yaml")
    model.save(saved)
    model.with_parameters(r=0.3).save(saved)
    assert not Path("saved.yaml.bak").exists()
    saved.write_bytes(edited := saved.read_bytes() + b"gravity: [0, -9.81]\n")
    with pytest.warns(oloid.OloidWarning, match="kept as saved.yaml.bak"):
        model.save(saved)
    assert Path("saved.yaml.bak").read_bytes() == edited


@contextmanager
def writing_results():
    """Another process, stopped in the middle of writing them."""
    script = (
        "import oloid; "
        "oloid.simulate(oloid.load('arm.yaml')).write('results', lambda _: print(flush=True) or input())"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as run:
        try:
            assert run.stdout.readline()
            yield run
        finally:
            run.kill()
            run.stdout.read()  # ends with the process, which on Windows is the child of a launcher


def test_the_next_run_removes_the_drafts_of_a_killed_one_and_nothing_else(write_arm):
    write_arm()
    with writing_results():
        drafts = set(Path("results").iterdir())
        Path("results/.results.20240101.csv").write_text("mine")
        assert run_cli("run", "arm.yaml").status == 0
        assert drafts and drafts < set(Path("results").iterdir())
    assert run_cli("run", "arm.yaml").status == 0
    assert sorted(path.name for path in Path("results").iterdir()) == [
        ".results.20240101.csv",
        "results.csv",
        "summary.json",
    ]


def test_a_second_sweep_to_one_file_is_refused_and_the_rows_can_be_read(write_arm):
    write_arm()
    rivals = []

    def compete(_):
        command = [sys.executable, "-m", "oloid", *SWEEP.split()]
        rivals.append(subprocess.run(command, input="", capture_output=True, text=True))
        assert Path("sweep.csv").read_text().count("\n") == 2

    oloid.sweep(oloid.load("arm.yaml"), {"r": [0.5]}, out="sweep.csv", progress=compete)
    assert [(rival.returncode, "another study is writing" in rival.stderr) for rival in rivals] == [(2, True)]
    assert Path("sweep.csv").read_text().splitlines()[1:] == ["0.5,0.5,ok"]


@on_windows
@pytest.mark.parametrize(
    ("command", "file"),
    [("run arm.yaml", "results/results.csv"), ("run arm.yaml", "results/summary.json"), (SWEEP, "sweep.csv")],
)
def test_a_file_that_a_spreadsheet_has_open_is_named_as_that(write_arm, command, file):
    import _winapi

    write_arm()
    assert run_cli(*command.split()).status == 0
    before, others_may_only_read = contents(), 1
    held = _winapi.CreateFile(
        file, _winapi.GENERIC_READ, others_may_only_read, 0, _winapi.OPEN_EXISTING, 0, 0
    )
    try:
        outcome = run_cli(*command.split(), "--set", "m=3")
    finally:
        _winapi.CloseHandle(held)
    assert outcome.status == 2 and Path(file).name in outcome.err and "close it" in outcome.err
    assert contents() == before
