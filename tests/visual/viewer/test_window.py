"""`oloid view` as a user meets it: a real window under Xvfb, worked by mouse and keys, and photographed."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import pytest
from PIL import ImageGrab

from oloid.visual.scenes.lookup import find_scene
from oloid.visual.viewer.control_panel import ControlPanel, with_every_layer
from oloid.visual.viewer.player import Player
from specimens.pictured import (
    FOUR_BAR,
    OSCILLATOR,
    WHIRLER,
    arm_angle,
    centre_of,
    degrees_apart,
    pixels,
    written,
)
from support import run_cli

WIDTH, HEIGHT = 1280, 800
PATIENCE_SECONDS = 120  # the first run on a machine compiles the solver


@pytest.fixture(scope="module")
def display():
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("Xvfb and xdotool are not installed")
    command = [
        "Xvfb",
        "-displayfd",
        "1",
        "-noreset",
        "-nolisten",
        "tcp",
        "-screen",
        "0",
        f"{WIDTH}x{HEIGHT}x24",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield ":" + server.stdout.readline().strip()
        server.terminate()


class User:
    def __init__(self, display, path, process):
        self.display, self.process = display, process
        # A second set of controls, never shown, tells where the window has put its controls.
        self.controls = ControlPanel(Player(with_every_layer(find_scene(path))), set(), print)
        self.layout = self.controls.lay_out(WIDTH, HEIGHT)
        self.sees(lambda panel: pixels(panel).min() < 100 and pixels(panel).max() > 200, "bottom")
        assert self.do("search", "--name", " - Oloid")

    def do(self, *words):
        environment = os.environ | {"DISPLAY": self.display}
        return subprocess.check_output(["xdotool", *map(str, words)], env=environment, text=True)

    def _point_at(self, name, fraction):
        for panel, origin in zip((self.controls.side, self.controls.bottom), self.layout, strict=False):
            for control, box in panel.boxes():
                if getattr(control, "name", "") == name:
                    x = origin.left + box.left + 6 + fraction * (box.size[0] - 12)
                    return "mousemove", round(x), origin.top + box.bottom - 7
        raise KeyError(name)

    def click(self, name, fraction=0.5):
        self.do(*self._point_at(name, fraction), "click", 1)

    def drag(self, name, start, end):
        self.do(*self._point_at(name, start), "mousedown", 1, *self._point_at(name, end), "mouseup", 1)

    def look(self, part="view"):
        return ImageGrab.grab(getattr(self.layout, part), xdisplay=self.display)

    def sees(self, condition, part="view"):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition(picture := self.look(part)):
            assert self.process.poll() is None, self.process.stderr.read()
            assert time.monotonic() < deadline, "the picture did not come"
            time.sleep(0.05)
        return picture

    def sees_arm_at(self, degrees):
        return self.sees(lambda picture: degrees_apart(arm_angle(picture), degrees) < 2)


@contextmanager
def viewing(display, path, *options):
    command = [sys.executable, "-m", "oloid", "view", path, *options]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=os.environ | {"DISPLAY": display}, **pipes) as process:
        try:
            yield User(display, path, process)
        finally:
            process.kill()


def count_near(picture, color):
    return np.count_nonzero(np.abs(pixels(picture) - color).max(axis=2) < 30)


def changed(before, after):
    return np.count_nonzero(np.abs(pixels(before) - pixels(after)).max(axis=2) > 60)


def length_in_ball_widths(picture):
    image = pixels(picture)
    ball_area = np.count_nonzero((image[:, :, 0] > 60) & (image[:, :, 1:].max(axis=2) < 20))
    return np.linalg.norm(centre_of(picture, 0) - centre_of(picture, 1)) / np.sqrt(4 * ball_area / np.pi)


def test_every_control_changes_the_picture(display, tmp_path):
    with viewing(display, written(tmp_path, WHIRLER), "--chart", "arm.tip.y") as user:
        first = arm_angle(user.look())
        user.sees(lambda picture: degrees_apart(arm_angle(picture), first) > 30)  # it starts playing

        user.click("Time", 0.25)
        user.sees_arm_at(90)
        chart = user.look("chart")
        user.drag("Time", 0.25, 0.625)
        user.sees_arm_at(225)
        user.sees(lambda picture: changed(picture, chart) > 100, "chart")
        user.drag("motor", 0.625, 0.125)
        user.sees_arm_at(45)

        for button, color in (
            ("Velocity", (15, 157, 88)),
            ("Reaction", (215, 38, 61)),
            ("Acceleration", (142, 68, 173)),
        ):
            before = count_near(user.look(), color)
            user.click(button)
            user.sees(lambda picture, c=color, n=before: count_near(picture, c) > n + 200)
            user.click(button)
            user.sees(lambda picture, c=color, n=before: count_near(picture, c) < n + 100)
        assert count_near(user.look(), (232, 23, 93)) > 200
        user.click("Traces")
        plain = user.sees(lambda picture: count_near(picture, (232, 23, 93)) < 10)

        user.drag("reach", 0.5, 0.0)
        user.sees(
            lambda picture: abs(length_in_ball_widths(picture) / length_in_ball_widths(plain) - 0.5) < 0.04
        )

        chart = user.look("chart")
        user.click("next chart")
        user.sees(lambda picture: changed(picture, chart) > 1000, "chart")

        user.click("Back")
        user.sees_arm_at(135)
        user.click("Top")
        from_above = user.sees_arm_at(0)
        user.click("Axes")
        user.sees(
            lambda picture: changed(picture, from_above) > 100 and count_near(picture, (57, 66, 78)) > 60
        )
        user.click("Axes")
        user.do("mousemove", 700, 300, "mousedown", 1, "mousemove", 700, 150, "mouseup", 1)
        user.sees(lambda picture: degrees_apart(arm_angle(picture), 0) > 15)
        user.do("key", "1")
        user.sees_arm_at(45)

        # At a hundredth of the speed the arm takes 200 s for a turn, so it is seen just after its start.
        user.click("Speed", 0.0)
        user.click("play")
        user.sees(lambda picture: 46.5 < arm_angle(picture) < 50)
        user.do("key", "Home")
        user.sees_arm_at(0)

        user.do("key", "q")
        out, err = user.process.communicate(timeout=PATIENCE_SECONDS)
        assert (user.process.returncode, out) == (0, 'The sliders were left at: --set "reach=500 mm"\n')
        assert "Traceback" not in err and "ERR" not in err


def test_an_open_joint_is_marked_until_a_slider_closes_it(display, tmp_path):
    path = written(tmp_path, FOUR_BAR.replace("coupler: 350 mm", "coupler: 900 mm"))
    with viewing(display, path) as user:
        user.sees(lambda picture: count_near(picture, (255, 23, 68)) > 300)
        user.drag("coupler", 0.5, 0.0)
        user.sees(lambda picture: count_near(picture, (255, 23, 68)) < 10)
        user.process.send_signal(signal.SIGINT)
        assert "Traceback" not in user.process.communicate(timeout=PATIENCE_SECONDS)[1]


def test_a_mode_shape_is_animated(display, tmp_path):
    path = written(tmp_path, OSCILLATOR.replace("position: 0.1 m", "position: 0 m"))
    with viewing(display, path) as user:
        at_rest = user.look()
        user.click("Mode shapes")
        swung = user.sees(lambda picture: changed(picture, at_rest) > 1500)
        user.sees(lambda picture: changed(picture, swung) > 1500)


@pytest.mark.skipif(sys.platform != "linux", reason="only X can lack a display")
def test_with_no_display_it_points_to_render(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    outcome = run_cli("view", "four-bar")
    assert outcome.status == 2 and "no display" in outcome.err and "oloid render" in outcome.err


def test_a_display_that_has_gone_is_named_and_render_does_without_it(display, tmp_path, monkeypatch):
    missing_screen = f"{display}.7"
    monkeypatch.setenv("DISPLAY", missing_screen)
    outcome = run_cli("view", "four-bar")
    assert outcome.status == 2 and f"DISPLAY is {missing_screen}" in outcome.err
    assert run_cli("render", "four-bar", "--out", tmp_path / "a.png", "--size", "64x64").status == 0
