"""What users of a release type and write. The same cases run on the release, once, and on today's code.

A case runs in an empty folder, two levels below the release's own, and its answers are the files that it
leaves there. Add cases with a new release. Never edit one to suit today's code.
"""

import contextlib
import json
import shlex
import shutil
import warnings
from pathlib import Path

from release import programs
from support import run_cli

FORMAT_1 = Path(__file__).parent / "format_1"
MODELS = [
    *(f"shipped/models/{path.name}" for path in sorted(FORMAT_1.glob("shipped/models/*.yaml"))),
    *(f"typed/{name}.yaml" for name in ("flap", "long-arm", "shapes", "gearbox", "forces")),
]
SCENES = [
    *(f"shipped/scenes/{path.name}" for path in sorted(FORMAT_1.glob("shipped/scenes/*.yaml"))),
    "typed/scene.yaml",
]

_GRID = "sweep slider-crank --vary a=40mm:260mm:12 offset=0:20mm:3 --set b=185mm --measure stroke"
_SAMPLE = "sweep ../../typed/flap.yaml --vary k=3:5 length=30cm:50cm --samples 32 --seed 3 --workers 1"
_CRANK_TABLE = "--against ../../typed/travel.csv --column Travel=slide.position --decimal , --encoding utf-8"

COMMANDS = {
    "list": ["--version", "list", "list --json", "schema --out schema.txt"],
    "check": [
        "check bennett",
        "check bennett --json",
        "check ../../typed/shapes.yaml --json",
        "check slider-crank --set a=60mm offset=0 --json",
        "check slider-crank --set b=20cm --set offset=1m --json",
        "check no-such-model",
    ],
    "run": [
        "run four-bar --steps 3",
        "run ../../typed/flap.yaml --out stiff --duration 500ms --steps 3 --tolerance 1e-11 "
        "--method implicit --set k=6",
        "run ../../typed/stopped-arm.yaml --steps 8 --out jammed",
        "run ../../typed/arm.yaml --steps 2 --duration 20ms --video --out video",
    ],
    "statics": [
        "equilibrium ../../typed/flap.yaml --out rest --set k=5 --json",
        "modes ../../typed/flap.yaml --set k=10 --json",
    ],
    "pictures": [
        "render ../../typed/scene.yaml --out scene.png",
        "render four-bar --out still.png --size 320x200 --view front --time 0.1s --set crank_length=80mm",
        "render ../../typed/arm.yaml --out arm.gif --size 96x64 --duration 0.2 --speed 1 --fps 10",
        "plot four-bar C.position motor.effort --x O.position --unit deg --duration 0.5 --steps 20 "
        "--set crank_length=80mm --out rocker.svg",
        "report ../../typed/flap.yaml --out flap.html --plot O.force --duration 0.5 --steps 20 --set k=5",
    ],
    "validate": [
        "validate ../../typed/gearbox.yaml --json",
        f"validate slider-crank {_CRANK_TABLE} --within 1% --set a=50mm --out plots --json",
        "validate slider-crank --against ../../typed/travel.xlsx --sheet Run --column 2=slide.position",
        f"validate slider-crank {_CRANK_TABLE} --set a=60mm --json",
        "validate four-bar --engine pybullet --duration 0.1s",
    ],
    "interference": [
        "interference ../../typed/arm.yaml --closest 1 --between ground,arm --duration 0.5 --json",
        "interference ../../typed/arm.yaml --set post=170mm --grid 4 --json",
        "interference ../../typed/arm.yaml --set post=170mm --ignore ground,arm --json",
    ],
    "sweep": [
        f"{_GRID} --out grid.csv --plot grid.png --json",
        f"{_SAMPLE} --out sample.csv",
        "sweep four-bar --each --vary crank_length=80mm:90mm:2 --set 'crank_speed=30 rpm' "
        "--measure 'peak=max(abs(motor.effort))' --curves C.position --x O.position",
    ],
    "optimize": [
        "optimize ../../typed/arm.yaml --vary reach=100mm:200mm --maximize energy --subject-to "
        "'height <= 160 mm' --method local --evaluations 200 --seed 1 --workers 1 --set post=0.3 "
        "--out best.yaml --plot best.svg --json",
        "optimize ../../typed/arm.yaml --vary reach=100mm:200mm --minimize energy --workers 1 --json",
    ],
    "tolerance": [
        "tolerance ../../typed/flap.yaml --samples 8 --seed 2 --workers 1 --out builds.csv --json",
        "tolerance ../../typed/flap.yaml --samples 12 --seed 2 --workers 1 --out builds.csv --resume",
        "tolerance slider-crank --vary a=0.1mm --vary b=0.2% --measure stroke --distribution normal "
        "--samples 8 --set offset=10mm --plot spread.png --json",
    ],
    "synthesize": [
        "synthesize --stroke 1m --theta 10deg --outward-pressure-angle 30deg --inward-pressure-angle 60deg "
        "--outward-velocity 0.6m --inward-velocity 0.8m --acceleration 1m --rod-velocity 0.5 "
        "--rod-acceleration 1 --crank-ratio 0.2 --out press.yaml --plot region.png --json",
        "synthesize --stroke 120mm --time-ratio 1.2 --outward-pressure-angle 35deg --json",
    ],
    "drive-train": [
        "drive-train --power 6.5kW --speed 170rpm --motor-speed 2900rpm --stage belt --stage bevel:2 "
        "--stage spur:4 --years 6 --shifts 2 --shift-hours 7 --utilisation 0.8 --json",
        "drive-train --torque '200 N*m' --speed 100rpm --motor-speed 1450rpm --motor-power 3kW "
        "--bearing-efficiency 0.995 --stage belt --stage spur:5 --json",
    ],
    "gears": [
        "gears --torque '365 N*m' --speed 170rpm --ratio 4 --life '29784 h' --out gears.pdf --json",
        "gears --torque '200 N*m' --speed 100rpm --ratio 3 --pinion-hardness 280 --wheel-hardness 250 "
        "--load-factor 1.3 --width-factor 0.4 --reversing --allowable-contact-stress 500MPa "
        "--allowable-bending-stress 250MPa --centre-distance 160mm --module 2mm --json",
    ],
    "import": [
        "import ../../typed/linkage.urdf --out linkage.yaml --close tip_a,tip_b,revolute --mesh-folder .",
        "import ../../typed/linkage.urdf --out free.yaml --loops ../../typed/loops.yaml",
        "import ../../typed/probe.urdf --out probe.yaml --floating",
        "import ../../typed/pendulum.xml --out pendulum.yaml --keyframe raised --skip-missing-meshes",
        "import ../../typed/crank.asmt --out crank.yaml --units mm",
        "run pendulum.yaml --steps 3 --out pendulum",
        "run crank.yaml --steps 3 --out crank",
    ],
}
# The release's cases wrote these, and today's code must open them.
SAVED_MODELS = [
    "recorded/optimize/best.yaml",
    "recorded/synthesize/press.yaml",
    "recorded/import/pendulum.yaml",
    "recorded/import/crank.yaml",
    "recorded/python-models/saved.yaml",
    "recorded/python-models/built.yaml",
]
INTERRUPTED = {"grid": _GRID, "sample": _SAMPLE}


def _commands(*lines):
    def run():
        answers = {}
        for line in lines:
            status, out, err = run_cli(*shlex.split(line))
            assert status != 2 or "no-such-model" in line, f"oloid {line}\n{err}"
            answers[line] = {"status": status} | ({"printed": json.loads(out)} if "--json" in line else {})
        return answers

    return run


def _resumed(name, line):
    def run():
        shutil.copytree(f"../../interrupted/{name}", ".", dirs_exist_ok=True)
        return _commands(f"{line} --resume --json")()

    return run


def _name(path):
    return Path(path).stem


CASES = {
    **{f"model-{_name(path)}": _commands(f"run ../../{path} --steps 3 --out .") for path in MODELS},
    **{f"scene-{_name(path)}": lambda path=path: programs.scene(f"../../{path}") for path in SCENES},
    **{name: _commands(*lines) for name, lines in COMMANDS.items()},
    **{f"python-{program.__name__}": program for program in programs.PROGRAMS},
    **{f"saved-{_name(path)}": _commands(f"run ../../{path} --steps 3 --out .") for path in SAVED_MODELS},
    **{f"resumed-{name}": _resumed(name, line) for name, line in INTERRUPTED.items()},
}


def run_case(name, folder):
    """Leaves the case's own files in the folder, and what it returned in answers.json."""
    folder.mkdir(parents=True)
    with contextlib.chdir(folder), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        answers = CASES[name]()
    text = json.dumps(answers, indent=1, ensure_ascii=False, default=lambda value: value.tolist())
    (folder / "answers.json").write_text(text + "\n", encoding="utf-8")
