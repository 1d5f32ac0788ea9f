from contextlib import suppress
from pathlib import Path

import pytest

ARM = """\
name: Arm
parameters: {r: 0.1 m, m: 2 kg}
bodies:
  ground: {points: {O: [0, 0]}}
  arm: {points: {O: [0, 0], A: [r, 0]}, mass: m, com: A}
joints:
  O: {type: revolute, bodies: [ground, arm], axis: z}
drives:
  motor: {joint: O, table: TABLE}
simulation: {duration: 1 s, steps: 4}
measures:
  reach: max(arm.A.x)
tolerances: {r: 1 mm}
"""


@pytest.fixture
def write_arm(tmp_path, monkeypatch):
    """Writes an arm that a table turns at 1 rad/s, in a current folder of its own."""
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")

    def write(table="law.csv", name="Arm", file="arm.yaml"):
        Path(table).parent.mkdir(parents=True, exist_ok=True)
        Path(table).write_text("time [s],O.position [rad]\n0,0\n0.25,0.25\n0.5,0.5\n1,1\n", "utf-8")
        Path(file).write_text(ARM.replace("TABLE", f"'{table}'").replace("Arm", name), "utf-8")

    return write


@pytest.fixture
def make_link():
    def make(kind, link, target):
        link.parent.mkdir(exist_ok=True)
        with suppress(OSError):
            link.hardlink_to(target) if kind == "hard" else link.symlink_to(target)
        if not link.exists():
            pytest.skip(f"this system makes no {kind} links")

    return make
