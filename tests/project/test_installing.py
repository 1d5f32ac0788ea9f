"""The main job, from a copy of Oloid that is installed outside the checkout and borrows its libraries."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import imageio_ffmpeg
import pytest

from support import ROOT

OFFLINE = ("--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir")
SHIPPED = ("models", "scenes", "assets")


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pip(verb, *arguments):
    call(sys.executable, "-m", "pip", verb, *OFFLINE, *arguments)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    pip("wheel", "--wheel-dir", folder, ROOT)
    return next(folder.glob("oloid-*.whl"))


@pytest.fixture
def git_url(tmp_path):
    """Of a repository that holds the working tree, so that changes not yet committed are tested."""
    if not shutil.which("git"):
        pytest.skip("needs git")
    repository = tmp_path / "repository"
    for folder in ("engine", *SHIPPED):
        shutil.copytree(ROOT / folder, repository / folder)
    for file in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / file, repository)
    git = ("git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.org")
    call(*git, "init")
    call(*git, "add", ".")
    call(*git, "commit", "--no-gpg-sign", "--no-verify", "--message", "Test")
    return f"git+{repository.as_uri()}"


def files_under(folder):
    return {
        path.relative_to(folder).as_posix()
        for path in folder.rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }


def test_wheel_holds_the_package_and_its_data(wheel):
    expected = {f"oloid/{name}" for name in files_under(ROOT / "engine/oloid")}
    expected |= {f"oloid/shipped/{kind}/{name}" for kind in SHIPPED for name in files_under(ROOT / kind)}
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


@pytest.mark.parametrize("source", ["wheel", "git_url"])
def test_main_job_runs_with_no_display(source, request, tmp_path):
    site, work = tmp_path / "site", tmp_path / "empty folder"
    pip("install", "--no-compile", "--target", site, request.getfixturevalue(source))
    work.mkdir()
    environment = {name: value for name, value in os.environ.items() if not name.endswith("DISPLAY")}

    def oloid(*arguments):
        return call(site / "bin/oloid", *arguments, cwd=work, env=environment | {"PYTHONPATH": str(site)})

    assert json.loads(oloid("list", "--json"))["models"]["tumbling-machine"]["file"].startswith(str(site))
    video = [] if request.config.getoption("--no-opengl") else ["--video"]
    oloid("run", "tumbling-machine", *video, "--duration", "0.1", "--steps", "10")

    summary = json.loads((work / "results/summary.json").read_text())
    assert (summary["status"], summary["mobility"], summary["redundant"]) == ("ok", 2, 0)
    assert len((work / "results/results.csv").read_text().splitlines()) == 12
    if video:
        frames, _ = imageio_ffmpeg.count_frames_and_secs(work / "results/animation.mp4")
        assert frames > 1
