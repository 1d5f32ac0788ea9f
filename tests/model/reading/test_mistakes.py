"""Each mistake is named with its file, its line, its cause and a fix."""

import re
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import oloid

FORCE = "simulation:"


def force(entry):
    return FORCE, f"forces: {{f: {entry}}}\n{FORCE}", 29


def section(entry):
    return FORCE, f"{entry}\n{FORCE}", 29


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("format: 1", "format: 2", 1, "reads format 1.*upgrade"),
        ("gravity:", "gravty:", 3, "unknown key 'gravty'.*'gravity'"),
        ("-9.81", ".nan", 3, "not a finite number"),
        ("-9.81", "-9,81", 3, "decimal comma"),
        ("[0, -9.81, 0]", "[0,-9,81,0]", 3, "decimal comma"),
        ("[0, -9.81, 0]", "[0,05,0]", 3, "decimal comma.*0.05"),
        ("[0, -9.81, 0]", "[0,5, 0]", 3, "decimal comma"),
        ("[0, -9.81, 0]", "[0, -9.81, 0] m/s^2", 3, "its own unit"),
        ("a: 50 mm", "a: b/4", 5, "circular: (a -> b -> a|b -> a -> b)"),
        ("a: 50 mm", "a: 50,5 mm", 5, "decimal comma"),
        ("4*a", "4*а", 6, "unknown name 'а'.*another alphabet"),
        ("4*a", "4a", 6, "operator is missing"),
        ("4*a", "4*t", 6, "'t' cannot be used here"),
        ("offset: 20 mm", "a: 20 mm", 7, "duplicate key 'a'.*line 5"),
        ("  ground:", "  Ground:", 9, "moving body"),
        ("[0, offset]", "[0, ofset]", 10, "unknown name 'ofset'.*'offset'"),
        ("[0, offset]", "[0, max(a, b)]", 10, "unquoted comma"),
        ("[0, offset]}", "[0, offset}", 10, "bracket"),
        ("[0, offset]}", "[0, 20] mm}", 10, "its own unit"),
        ("  crank:", "\tcrank:", 11, "tab"),
        ("mass: 1 kg", "mass: 2 mm", 13, "bodies.crank.mass: '2 mm' is a length"),
        ("mass: 1 kg", "mass: a", 13, "is a length"),
        ("mass: 1 kg", "mass: -1", 13, "negative"),
        ("mass: 1 kg", "mass: true", 13, "number is needed"),
        ("mass: 1 kg", "mass:", 13, "missing"),
        ("mass: 1 kg", "mass:1 kg", 13, "space after the colon"),
        ("mass: 1 kg", "density: 7800", 13, "no shapes"),
        ("mass: 1 kg", "shapes: [{spere: 1}]", 13, "'sphere'"),
        ("mass: 1 kg", "shapes: [{mesh: 'https://example.invalid/a.stl'}]", 13, "local file"),
        ("mass: 1 kg", "color: #ff0000", 13, "in quotes"),
        ("mass: 1 kg", "pose: {rotation: [[1, 0, 0], [0, 1, 0], [0, 0, -1]]}", 13, "not a rotation"),
        ("[1e-4, 3e-4, 3e-4]", "[1, 1, 3]", 15, "impossible inertia"),
        ("[1e-4, 3e-4, 3e-4]", "[[1, 2, 0], [2, 1, 0], [0, 0, 1]]", 15, "impossible inertia.*negative"),
        ("[1e-4, 3e-4, 3e-4]", "[[1, 0.1, 0], [0, 1, 0], [0, 0, 1]]", 15, "not symmetric"),
        ("near: {B:", "near: {C:", 18, "no point 'C'"),
        ("O: {type: revolute", "O: {type: revolut", 23, "unknown type.*'revolute'"),
        ("O: {type: revolute", "O: {type: hinge", 23, "unknown type.*'revolute'"),
        ("O: {type: revolute, ", "O: {", 23, "'type' is missing"),
        ("[ground, crank], axis: z", "[ground, crank]", 23, "needs an 'axis'"),
        ("[ground, crank], axis: z", "[ground, crank], axis: [0, 0, 0]", 23, "zero vector"),
        ("[ground, crank], axis: z", "[ground, crank], axis: z, ref: -z", 23, "parallel to the axis"),
        ("[crank, rod]", "[crank, rdo]", 24, "unknown body 'rdo'.*'rod'"),
        ("[crank, rod]", "[rod, rod]", 24, "to itself"),
        ("[crank, rod]", "[crank, slider]", 24, "'slider' has no point 'A'"),
        ("at: [guide, B]", "at: [gide, B]", 26, "no point 'gide'.*'guide'"),
        ("joint: O,", "joint: P,", 28, "unknown joint 'P'"),
        ("170 rpm", "170 mm/s", 28, "a speed .*an angular speed"),
        ("170 rpm", "1,5 rpm", 28, "decimal comma"),
        ("speed: 170 rpm", "speed: 1, position: t", 28, "both given"),
        ("speed: 170 rpm", "position: a*sin(t)", 28, "a length.*an angle"),
        ("speed: 170 rpm", "position: A.position", 28, "only t and parameters"),
        ("speed: 170 rpm", "table: [[0, 0], [2, 1], [1, 2], [3, 0]]", 28, "does not rise"),
        ("speed: 170 rpm", "table: lost.csv", 28, "no file"),
        ("170 rpm}", "170 rpm}\n  second: {joint: O, speed: 1}", 29, "'motor' and 'second'"),
        ("steps: 720", "steps: 1e9", 29, "limit"),
        ("steps: 720", "steps: 2.5", 29, "whole number"),
        ("duration: 2 s", "duration: 0", 29, "above zero"),
        (*force("{type: joint, joint: O, value: O.acceleration}"), "cannot be used here"),
        (*force("{type: joint, joint: O, value: motor.effort}"), "cannot be used here"),
        (*force("{type: joint, joint: O, value: O.velocty}"), "'O.velocity'"),
        (*force("{type: joint, joint: O, value: max(t)}"), "whole run"),
        (*force("{type: joint, joint: O, value: 5 N}"), "a force.*a torque"),
        (*force("{type: friction, joint: O, coefficient: 0.1}"), "radius"),
        (*force("{type: stop, joint: O, lower: 1, upper: 0}"), "not above"),
        (*force("{type: motor, joint: O, stall_torque: 1, no_load_speed: 0}"), "zero"),
        (*section("forces: {motor: {type: joint, joint: O, value: 1}}"), "drives.motor and forces.motor"),
        (*section("forces: {O: {type: torque, body: rod, value: [0, 0, 1]}}"), "'O.fx'"),
        (*section("couplings: {c: {type: gear, joints: [O, slide], ratio: 2}}"), "use a rack"),
        (*section("couplings: {c: {type: law, follower: A, law: A.position}}"), "its own position"),
        (*section("formulas: {p: q, q: p + t}"), "circular"),
        (*section("tolerances: {a: 1 kg}"), "a mass"),
        (*section("initial: {slid: {position: 1}}"), "'slide'"),
        (*section("tables: {f: {points: [[0, 0], [1, 1]], periodic: true}}"), "end as it starts"),
        ("  slider:\n", "  rod.A: {}\n  slider:\n", 19, "'rod.A.x'"),
        ("range(slide.position)", "slide.position", 31, "one number"),
        ("range(slide.position)", "range(slide)", 31, "slide.position"),
        ("range(slide.position)", "range(slide.position) + 1 kg", 31, "adds or compares"),
        ("range(slide.position)", "!!python/object/apply:os.getcwd []", 31, "tag"),
        ("within: 1e-9 m", "within: 1 deg", 37, "an angle"),
    ],
)
def test_mistake(text, tmp_path, old, new, line, message):
    assert old in text
    path = tmp_path / "wrong.yaml"
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
    with pytest.raises(oloid.InputError) as caught:
        oloid.load(path)
    assert caught.value.where == (str(path), line)
    assert caught.value.fix
    assert re.search(message, str(caught.value), re.DOTALL)


def test_a_name_that_needs_backquotes(text):
    with pytest.raises(oloid.InputError, match="`my-slide`"):
        oloid.loads(text.replace("slide:", "my-slide:").replace("slide.", "my-slide."))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("170 rpm", "170", "line 28: .*170 has no unit.*\n.*170 rpm"),
        ("170 rpm", "170 rpm, start: 90", "90 deg"),
        ("4*a", "4*a*sin(90)", "90 deg"),
        ("mass: 1 kg", "mass: b", "a length"),
        ("170 rpm", "pi*170 rpm/30", "already in rad/s"),
    ],
)
def test_warning(text, old, new, message):
    with pytest.warns(oloid.OloidWarning, match=message):
        oloid.loads(text.replace(old, new, 1))


def aliases(levels):
    return "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(levels))


def formulas(count, pattern):
    return (
        "formulas:\n" + "".join(f"  f{n}: {pattern.format(n + 1)}\n" for n in range(count)) + f"  f{count}: t"
    )


@pytest.mark.parametrize(
    "make",
    [
        lambda: "#" * 9_000_000,
        lambda: "name: " + "[" * 100_000,
        lambda: aliases(30),
        lambda: "a0: &a0 []\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(99)),
        lambda: "name: [" + "1," * 1_000_000 + "]",
        lambda: "bodies:\n" + "".join(f"  b{n}:\n" for n in range(6000)),
        lambda: "parameters:\n" + "".join(f"  p{n}: {'1+' * 4000}1\n" for n in range(300)),
        lambda: formulas(40, "f{0} + f{0}"),
        lambda: formulas(2000, "f{0}"),
    ],
)
def test_limits(make):
    with pytest.raises(oloid.InputError, match="limit"):
        oloid.loads(make())


def test_a_long_chain_of_parameters():
    chain = "".join(f"  p{n}: p{n + 1} + 1\n" for n in range(2000))
    model = oloid.loads(f"parameters:\n{chain}  p2000: 0")
    assert model.with_parameters(p2000=5.0).parameters["p0"] == 2005


def loads_or_explains(load, content):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", oloid.OloidWarning)
        try:
            assert "nan" not in re.findall(r"(?<!')\b\w+", repr(content(load())))
        except oloid.InputError as error:
            assert error.cause and error.fix


seeded = settings(derandomize=True, deadline=None, database=None, max_examples=300)
TYPOS = st.sampled_from([*"[]{},:#&*!|>'\"`-? \t\n0.\\%\x00é", "", "---\n", "<<: ", "1e999", "null"])


@seeded
@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 4), TYPOS), min_size=1, max_size=3))
def test_any_typing_error_loads_or_is_explained(text, content, edits):
    for share, length, typed in edits:
        at = int(share * len(text))
        text = text[:at] + typed + text[at + length :]
    loads_or_explains(lambda: oloid.loads(text), content)


EVERYTHING = """
parameters: {a: 1 m, n: 3}
tolerances: {a: 1 mm}
tables: {f: {points: [[0, 0], [1, a], [2, 0]], units: [s, m], periodic: true, interpolation: linear}}
formulas: {phi: O.position}
bodies:
  ground: {points: {O: [0, 0], P: [a, 1, 1]}}
  b:
    points: {O: [0, 0], P: [a, 0]}
    pose: {position: [0, 0], rotation: {axis: z, angle: 1}}
    density: 1
    inertia: [[2, 0.1, 0], [0.1, 2, 0], [0, 0, 2]]
    shapes:
      - {link: [1, 1], from: O, to: P, axis: z, opacity: 1}
      - {type: box, size: [1, 1, 1], rotation: [1, 0, 0, 0], at: P}
      - {extrusion: {outline: [[0, 0], [1, 0], [0, 1]], thickness: 1, holes: []}}
joints:
  O: {type: screw, bodies: [ground, b], axis: [z, [0, 0, 1]], ref: x, pitch: 1}
  P: {type: distance, bodies: [ground, b]}
  C: {type: cylindrical, bodies: [ground, b], at: [O, [1, 1]], axis: x}
drives: {d: {joint: C.slide, table: f}, e: {joint: O, speed: 1, acceleration: 1}}
couplings:
  g: {type: gear, joints: [O, C.angle], teeth: [n, 5], internal: true, offset: 0}
  c: {type: cam, leader: O, follower: C.slide, law: a*phi, periodic: true}
forces:
  s: {type: bushing, bodies: [ground, b], at: O, stiffness: [1, 1, 1]}
  l: {type: force, body: b, at: com, value: [t, 10*f(t), 0], axes: body}
  m: {type: motor, joint: O, stall_torque: 1, no_load_speed: 1}
  z: {type: stop, joint: O, lower: 0, upper: 1, stiffness: 1}
initial: {C: {angle: {position: 1}}, b: {velocity: [1, 0]}}
simulation: {steps: 10, method: auto, tolerance: 1e-6}
measures: {top: max(phi)}
checks: {k: {output: top, equals: 1, printed: 2, within: 1, set: {a: 2}}}
"""
WRONG = [None, True, 0, -1, 1e49, 1e-320, 10**400, "", "O", "x", "t", "1/0", "1 kg", [], [0, 0], [[], []]]
WRONG += [[0, 0, 0], [1e49] * 3, [None] * 3, [[1, 2], 3, {}], {}, {"type": []}, {"a": {"b": 1}}]


def slots(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield data, key
        if isinstance(value, dict | list):
            yield from slots(value)


@seeded
@given(st.randoms(use_true_random=True))
def test_any_value_in_any_place_loads_or_is_explained(content, random):
    from oloid.formats.yaml_file import parse_yaml

    document = parse_yaml(EVERYTHING)
    container, key = random.choice(list(slots(document)))
    container[key] = random.choice(WRONG)
    loads_or_explains(lambda: oloid.Model.from_dict(document), content)


def test_the_model_with_everything_fits_the_schema_and_survives_saving(content, tmp_path):
    import jsonschema

    from oloid.formats.schema import model_schema

    model = oloid.loads(EVERYTHING)
    jsonschema.validate(model.document, model_schema())
    model.save(tmp_path / "saved.yaml")
    assert content(oloid.load(tmp_path / "saved.yaml")) == content(model)
