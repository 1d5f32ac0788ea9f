"""Programs written against the release's public names. Each returns what it found, as plain data."""

import inspect
import json
import math
from pathlib import Path

import numpy as np
import typer.main

import oloid
from oloid import design
from oloid.cli.app import build_app
from oloid.validation import closed_forms

ARM, FLAP = "../../typed/arm.yaml", "../../typed/flap.yaml"
# Users get these from a call, and never make one.
_NOT_CONSTRUCTED = ("Assembly", "Diagnosis", "Model", "Modes", "Result")


def _signature(function):
    parameters = inspect.signature(function).parameters.values()
    named = [each for each in parameters if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)]
    starred = [each for each in parameters if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    return {
        "positional": [each.name for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD],
        "required": [each.name for each in named if each.default is each.empty],
        "keywords": {each.name: True for each in named},
        "defaults": {each.name: repr(each.default) for each in named if each.default is not each.empty},
        "starred": {each.kind.name: True for each in starred},
    }


def _members(subject):
    """The public attributes of a class or an object, with the signatures of its methods."""
    owner = subject if isinstance(subject, type) else type(subject)
    inherited = {name for base in owner.__mro__ if base.__module__ == "builtins" for name in dir(base)}
    members = {}
    for name in sorted(set(dir(subject)) - inherited):
        if not name.startswith("_"):
            member = getattr(owner, name, None)
            members[name] = _signature(member) if callable(member) else "attribute"
    return {"members": members, "positional": list(getattr(owner, "_fields", ()))}


def _described(name, value):
    if not isinstance(value, type):
        return _signature(value)
    described = _members(value)
    if issubclass(value, BaseException):
        described["bases"] = {base.__name__: True for base in value.__mro__}
    if name not in _NOT_CONSTRUCTED and not issubclass(value, Warning):
        described["call"] = _signature(value)
    return described


def names():
    return {
        module.__name__: {name: _described(name, getattr(module, name)) for name in module.__all__}
        for module in (oloid, design, closed_forms)
    } | {"has a version": isinstance(oloid.__version__, str)}


def flags():
    def described(command):
        options = [each for each in command.params if each.param_type_name == "option"]
        return {
            "positional": [each.metavar for each in command.params if each not in options],
            "required": [
                each.opts[0] if each in options else each.metavar for each in command.params if each.required
            ],
            "flags": {
                flag: {
                    "takes a value": not each.is_flag,
                    "repeats": each.multiple,
                    "default": str(each.default),
                }
                for each in options
                for flag in each.opts
            },
        }

    return {
        name: described(command) for name, command in typer.main.get_command(build_app()).commands.items()
    }


def _attributes(subject, names):
    return {name: getattr(subject, name) for name in names.split()} | {"has": _members(subject)}


def _table(frame):
    return {"columns": list(frame.columns), "units": frame.attrs["units"], "length": len(frame)}


def models():
    builder = oloid.ModelBuilder("Built", description="Two wheels.", gravity=[0, -9.81, 0], folder=".")
    builder.parameters(length="40 cm").parameter("ratio", 2, tolerance=0.1)
    builder.table("ramp", [[0, 0], [1, 2]], interpolation="linear").formula("twice", "ratio*O.position")
    builder.body("ground", points={"O": [0, 0]})
    for body, joint in (("bob", "O"), ("wheel", "W"), ("fan", "F")):
        builder.body(body, points={"O": [0, 0]}, mass="1 kg", com=[0, "-length"])
        builder.joint(joint, "revolute", ["ground", body], at="O", axis="z")
    builder.drive("motor", "F", speed="30 rpm").coupling("gears", "law", joints=["O", "W"], ratio="ratio")
    builder.force("push", "joint", joint="O", value="ramp(t)").initial("O", position="30 deg")
    builder.simulation(duration="0.5 s").measure("swing", "range(O.position)")
    builder.check("follows", "W.position", "twice", within=1e-9).save("built.yaml")
    longer = builder.build().with_parameters(length="1 m").with_changes(forces={"push": None})

    gearbox = oloid.load("../../typed/gearbox.yaml", pinion="25 mm")
    oloid.save(gearbox.with_parameters(n=8.0), "saved.yaml")
    flap = oloid.loads(Path(FLAP).read_text(encoding="utf-8"), k=5)
    return {
        "longer": _attributes(
            longer, "name description parameters parameter_units tolerances duration gravity"
        ),
        "mass": list(longer.mass_properties["bob"]),
        "document": flap.document,
        "from_dict": oloid.Model.from_dict(flap.document, overrides={"k": 7}).parameters,
        "quantity": flap.quantity("2*length + 1 in", "m"),
        "unit": flap.unit_of(flap.expression("O.velocity*flap.tip.x")),
        "outputs": {name: output.unit for name, output in flap.outputs.items()},
        "parts": {
            section: _members(next(iter(getattr(gearbox, section).values())))
            for section in ("bodies", "joints", "drives", "couplings", "measures", "checks")
        },
    }


def results():
    model, fractions = oloid.load("slider-crank", a="60 mm"), []
    assembly = oloid.assemble(model, {"motor": "90 deg"})
    result = oloid.simulate(model, 0.5, 3, 1e-10, "auto", oloid.assemble(model), fractions.append)
    result.write("written")
    rest, modes = oloid.equilibrium(oloid.load(FLAP)), oloid.modes(oloid.load(FLAP))
    return {
        "result": _attributes(result, "time end status analysis measures") | {"columns": result.names},
        "progress ends at": fractions[-1],
        "output": [result["slide.position"], result.unit("motor.effort"), "O.fx" in result],
        "not in the table": result.columns(["O.force", "rod.com.x", "rod.B.ddx", "B.pressure_angle"]),
        "measure": result.measure("rms(motor.effort)"),
        "evaluate": result.evaluate("slide.position/stroke"),
        "at": result.at([0.1, 0.2])["slide.velocity"],
        "pose": result.pose("rod"),
        "summary": result.summary(),
        "pandas": _table(result.to_pandas()),
        "axes": len(result.plot("slide.velocity", "motor.effort", x="O.position").axes),
        "diagnosis": _attributes(oloid.check(model), "count mobility redundant freedoms indeterminate"),
        "assembly": _attributes(assembly, "positions poses gap") | {"point": assembly.point("rod", "B")},
        "equilibrium": _attributes(rest, "stability analysis") | {"angle": rest["O.position"]},
        "modes": _attributes(modes, "frequencies damped_frequencies damping_ratios growth_rates kinds"),
        "mode shape": {name: abs(value) for name, value in modes.shape(0).items()},
    }


def errors():
    def caught(kind, call):
        try:
            call()
        except kind as error:
            return error

    crank = oloid.load("slider-crank")
    jam = caught(oloid.JamError, lambda: oloid.simulate(crank.with_parameters(b="60 mm")))
    apart = caught(oloid.AssemblyError, lambda: oloid.assemble(crank.with_parameters(offset=1.0)))
    mistake = caught(oloid.InputError, lambda: oloid.loads("name: x\nbodies: {a: {mass: 2 mm}}"))
    unknown = caught(KeyError, lambda: oloid.simulate(crank)["nothing"])
    return {
        "jam": _attributes(jam, "time drive_positions status cause fix") | {"rows": len(jam.result.time)},
        "apart": _attributes(apart, "cause") | {"is open": bool(apart.assembly.open_joints)},
        "mistake": _attributes(mistake, "exit_status") | {"line": mistake.where.line},
        "unknown output": isinstance(unknown, oloid.InputError),
    }


def studies():
    model = oloid.load(ARM)
    rows = oloid.sweep(model, {"reach": ("10 cm", "20 cm", 3), "post": ["1 m"]}, measures=["energy"])
    best = oloid.optimize(
        model, {"reach": (0.1, 0.2)}, maximize="energy", subject_to=["height <= 0.16"], method="local"
    )
    study = oloid.tolerance_study(best.model, {"reach": "0.5 mm"}, samples=8, seed=1)
    return {
        "sweep": _attributes(rows, "parameters measures units counts causes"),
        "rows": {name: rows[name] for name in rows} | _table(rows.to_pandas()),
        "optimum": _attributes(best, "parameters measures objective") | best.as_dict(),
        "tolerances": _attributes(study, "tolerances shares sensitivities") | study.as_dict(),
        "spread": _attributes(study.spreads["energy"], "deviation"),
        "figures": [type(each.plot()).__name__ for each in (rows, best, study)],
    }


def checks():
    model = oloid.load(ARM, post="170 mm")
    own = {
        "arm.tip.x": lambda run: 0.15 * np.cos(run["O.position"]),
        "rough": {"output": "height", "equals": "140 mm", "within": "1 mm"},
    }
    validation, found = oloid.validate(model, checks=own), oloid.interference(model)
    clear = oloid.interference(oloid.simulate(oloid.load(ARM)))
    written = oloid.report(oloid.simulate(model), "arm.html", plots=["O.force"])
    imported = oloid.import_model("../../typed/linkage.urdf", close=[("tip_a", "tip_b", "revolute")])
    return {
        "validation": _attributes(validation, "passed") | validation.as_dict(),
        "comparison": _attributes(validation["rough"], "verdict") | {"miss": validation["rough"].error},
        "interference": _attributes(found, "clear"),
        "clash": _attributes(found.clashes[0], "bodies start end drive_positions"),
        "clearance": _attributes(clear.clearances[0], "bodies distance joined"),
        "report": _attributes(written, "failed_checks"),
        "picture": oloid.render(model, "arm.png", size=(128, 96), time=0.25).name,
        "imported": oloid.assemble(imported, {"O": 0.5}).positions,
    }


def hand_methods():
    train = design.drive_train(
        power="6.5 kW", speed="170 rpm", motor_speed="2900 rpm", stages=["belt", "spur:4"], years=6, shifts=2
    )
    output = train.shafts[-1]
    pair = design.spur_gears(torque=output.torque, speed=output.speed, ratio=4, life=train.life)
    pair.plot("gears.svg")
    press = design.synthesize_slider_crank(stroke="120 mm", time_ratio=1.2, outward_pressure_angle="35 deg")
    press.plot("region.svg")
    hydropulsator = closed_forms.Hydropulsator.from_parameters(oloid.load("hydropulsator").parameters)
    return {
        "train": _attributes(train, "life") | {"output": _attributes(output, "torque speed")},
        "pair": _attributes(pair, "centre_distance module tangential_force"),
        "wheel": _attributes(pair.wheel, "teeth") | {"tip radius": np.hypot(*pair.wheel.outline().T).max()},
        "press": _attributes(press, "crank rod offset simulated") | {"name": press.model.name},
        "needle": closed_forms.NeedleDrive(CD=0.026).peak_acceleration(),
        "torque": hydropulsator.balancing_torque(np.radians([0, 60])),
        "stroke": closed_forms.SliderCrank().stroke(),
        "swing": math.degrees(closed_forms.SphericalCrank().swing()),
        "spacing": closed_forms.TumblingMachine().published_spacing(),
    }


def scene(path):
    """What a scene shows, as far as its glTF file tells: its parts, their colours and their motion."""
    written = oloid.render(path, "scene.gltf", fps=3)
    document = json.loads(written.read_text(encoding="utf-8"))
    written.unlink()
    nodes, accessors, (animation,) = document["nodes"], document["accessors"], document["animations"]

    def colour(node):
        primitive = document["meshes"][node["mesh"]]["primitives"][0]
        return document["materials"][primitive["material"]]["pbrMetallicRoughness"]["baseColorFactor"]

    return {
        "colours": {node["name"]: colour(node) for node in nodes if "mesh" in node},
        "moving": {nodes[channel["target"]["node"]]["name"]: True for channel in animation["channels"]},
        "seconds": round(accessors[animation["samplers"][0]["input"]]["max"][0], 5),
        "projection": document["cameras"][0]["type"],
    }


PROGRAMS = (names, flags, models, results, errors, studies, checks, hand_methods)
