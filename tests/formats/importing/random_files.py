"""Seeded open chains in MJCF and URDF, with every way that each has of writing them."""

import numpy as np

from formats.importing.helpers import words


def _orientation(rng, angle):
    return rng.choice(
        [
            "",
            f'quat="{words(rng.normal(size=4))}"',
            f'euler="{words(rng.uniform(-3, 3, 3) * angle)}"',
            f'axisangle="{words(rng.normal(size=3))} {rng.uniform(-3, 3) * angle}"',
            f'xyaxes="{words(rng.normal(size=6))}"',
            f'zaxis="{words(rng.normal(size=3))}"',
        ]
    )


def _pose(rng, angle):
    return f'pos="{words(rng.uniform(-0.4, 0.4, 3))}" {_orientation(rng, angle)}'


def _geom(rng, angle):
    kind = rng.choice(["sphere", "capsule", "cylinder", "ellipsoid", "box"])
    place = f'fromto="{words(rng.uniform(-0.3, 0.3, 6))}"'
    if kind == "sphere" or rng.random() < 0.7:
        place = _pose(rng, angle)
    size = words(rng.uniform(0.04, 0.2, rng.integers(1, 4)))
    extra = rng.choice(["", 'mass="1.7"', 'density="420"', 'shellinertia="true" density="9"', 'class="main"'])
    return f'<geom type="{kind}" size="{size}" {place} {extra}/>'


def _joint(rng, angle, name, kind):
    text = f'<joint name="{name}" type="{kind}" pos="{words(rng.uniform(-0.2, 0.2, 3))}"'
    if kind == "ball":
        return f'{text} class="main" damping="{rng.uniform(0, 0.5)}"/>'
    unit = angle if kind == "hinge" else 0.1
    extras = [
        f'ref="{rng.uniform(-5, 5) * unit}"',
        f'stiffness="{rng.uniform(0, 9)}" springref="{rng.uniform(-2, 2) * unit}"',
        rng.choice([f'damping="{rng.uniform(0, 1)}"', 'damping="0.1 0.2 0.05"']),
        f'armature="{rng.uniform(0, 0.3)}"',
        f'range="{-20 * unit} {20 * unit}"',
    ]
    return f'{text} axis="{words(rng.normal(size=3))}" {" ".join(e for e in extras if rng.random() < 0.4)}/>'


def _body(rng, angle, name, depth, scalars):
    choices = [
        ["hinge"],
        ["hinge"],
        ["slide"],
        [],
        ["ball"],
        ["slide", "hinge"],
        ["hinge"] * 2,
        ["slide", "ball"],
    ]
    kinds = choices[rng.integers(2 if depth == 0 else len(choices))]
    parts = [_joint(rng, angle, f"{name}_j{index}", kind) for index, kind in enumerate(kinds)]
    if depth == 0 and name != "b0":
        kinds, parts = [], [rng.choice(["<freejoint/>", '<joint type="free" class="main" damping="0.3"/>'])]
    scalars += [f"{name}_j{index}" for index, kind in enumerate(kinds) if kind != "ball"]
    parts += [_geom(rng, angle) for _ in range(rng.integers(1, 3))]
    if rng.random() < 0.3:
        parts.append(f"<frame {_pose(rng, angle)}>{_geom(rng, angle)}</frame>")
    if rng.random() < 0.15:
        parts.append(f'<inertial {_pose(rng, angle)} mass="2" diaginertia="0.03 0.04 0.05"/>')
    elif rng.random() < 0.15:
        parts.append('<inertial pos="0.1 0 0.2" mass="3" fullinertia="0.05 0.06 0.07 0.01 -0.004 0.002"/>')
    for index in range(rng.integers(1, 3) if depth < 2 else 0):
        child = _body(rng, angle, f"{name}{index}", depth + 1, scalars)
        parts.append(f"<frame {_pose(rng, angle)}>{child}</frame>" if rng.random() < 0.25 else child)
    extra = rng.choice(["", "", 'childclass="heavy"', 'childclass="stiff"', 'gravcomp="0.6"'])
    return f'<body name="{name}" {_pose(rng, angle)} {extra}>\n' + "\n".join(parts) + "\n</body>"


def random_mjcf(seed):
    """Ends with the text KEY, where a keyframe goes."""
    rng = np.random.default_rng(seed)
    unit = rng.choice(["degree", "radian"])
    angle, scalars = 180 / np.pi if unit == "degree" else 1.0, []
    bodies = [_body(rng, angle, f"b{index}", 0, scalars) for index in range(rng.integers(1, 3))]
    first, second = rng.choice(scalars, 2)
    compiler = rng.choice(["", 'inertiafromgeom="true"', 'boundmass="3" boundinertia="0.04"'])
    return f"""<mujoco>
<compiler angle="{unit}" eulerseq="{rng.choice(["xyz", "zyx", "ZXZ", "xYz"])}" {compiler}/>
<option gravity="{words(rng.uniform(-9, 9, 3))}"><flag contact="disable"/></option>
<default>
  <geom size="0.1 0.15 0.12"/> <position kp="3"/>
  <default class="heavy"><geom density="2500"/><joint damping="0.2"/>
    <default class="stiff"><joint stiffness="4" armature="0.02"/><general gear="2"/></default>
  </default>
</default>
<worldbody>{"".join(bodies)}</worldbody>
<tendon><fixed name="cord" stiffness="{rng.uniform(0, 5)}" damping="0.3">
  <joint joint="{first}" coef="0.7"/>{f'<joint joint="{second}" coef="-1.3"/>' * (first != second)}
</fixed></tendon>
<actuator>
  <motor name="push" joint="{first}" gear="1.5" ctrlrange="-0.2 0.3"/>
  <position name="hold" joint="{second}" class="stiff" {rng.choice(['kv="0.4"', 'dampratio="0.8"'])}/>
  <velocity name="pace" tendon="cord" kv="2" forcerange="-1 1"/>
</actuator>
KEY</mujoco>"""


def random_urdf(seed, products=True):
    """Returns the text and the names of its moving joints. `products` fills the inertia matrix."""
    rng = np.random.default_rng(seed)

    def origin():
        return f'<origin xyz="{words(rng.uniform(-0.4, 0.4, 3))}" rpy="{words(rng.uniform(-3, 3, 3))}"/>'

    parts, moving = [], []
    for index in range(rng.integers(3, 9)):
        moments = [*rng.uniform(0.04, 0.06, 3), *rng.uniform(-0.003, 0.003, 3) * products]
        inertia = " ".join(
            f'i{key}="{value}"'
            for key, value in zip(["xx", "yy", "zz", "xy", "xz", "yz"], moments, strict=True)
        )
        mass = f'<mass value="{rng.uniform(0.5, 4)}"/>'
        inertial = f"<inertial>{origin()}{mass}<inertia {inertia}/></inertial>"
        parts.append(f'<link name="link{index}">{inertial}</link>')
        if index:
            kind = rng.choice(["revolute", "continuous", "prismatic", "fixed"][: 3 if index == 1 else 4])
            axis = rng.normal(size=3)
            moving += [f"joint{index}"] * (kind != "fixed")
            parts.append(
                f'<joint name="joint{index}" type="{kind}">{origin()}'
                f'<axis xyz="{words(axis / np.linalg.norm(axis))}"/>'
                f'<parent link="link{rng.integers(index)}"/><child link="link{index}"/>'
                f'<limit lower="-9" upper="9" effort="1" velocity="1"/>'
                f'<dynamics damping="{rng.uniform(0, 1)}"/></joint>'
            )
    return '<robot name="random">\n' + "\n".join(parts) + "\n</robot>", moving
