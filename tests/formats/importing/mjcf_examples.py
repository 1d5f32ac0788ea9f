"""MJCF files that between them use every attribute that can change a motion."""

from formats.importing.mjcf_files import ARM, LOOSE, mjcf

TETRAHEDRON = "v 0 0 0\nv .3 0 0\nv 0 .2 0\nv 0 0 .4\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"
_CORNERS = 'vertex="0 0 0  .3 0 0  0 .2 0  0 0 .4  .2 .2 .2"'
_KEY = '<keyframe><key name="0" time="2" qpos=".3 -.5" qvel="1.1 -2" ctrl="{}"/></keyframe>'
_CORD = '<joint joint="shoulder" coef="2"/><joint joint="elbow" coef="-1"/>'
_ROD = '<site site="elbow"/><site site="hand"/>'
_LIFTED = ARM.replace("<body ", '<body gravcomp="0.8" ')
_SUPPLIED = 'actuatorgravcomp="true" actuatorfrcrange="-.4 .3" actuatorfrclimited="true"'
_MOTOR = '<actuator><motor joint="elbow"/></actuator>'


def _driven(actuators, controls="", sections="", **joints):
    return mjcf(sections=f"{sections}<actuator>{actuators}</actuator>{_KEY.format(controls)}", **joints)


def _body(inside, sections=""):
    return mjcf(f'<body name="part" pos="0 .1 0"><joint axis="1 2 0"/>{inside}</body>', sections)


CARRIED = {
    "poses": mjcf(
        """<frame name="f" pos="0 1 0" zaxis="1 1 1" childclass="c" scaling="geometry">
        <body name="a" axisangle="1 2 3 .4" user="1" simple="false" fuse="false">
        <joint class="main" pos="0 0 .1"/>
          <inertial pos=".1 0 0" quat="1 2 3 4" mass="2" diaginertia=".2 .3 .4"/>
          <body name="b" xyaxes="0 1 0 1 0 1" childclass="main"><joint type="slide" ref=".2" group="1"/>
            <inertial pos="0 .1 0" mass="1" fullinertia=".2 .3 .4 .01 .02 .03"/></body>
          <replicate count="2" offset=".1 0 0" euler="0 .3 .5" sep="_">
            <body name="c"><joint/><geom size=".1" pos=".1 .1 0"/></body></replicate>
        </body></frame><light pos="0 0 3"/><camera name="eye"/>""",
        """<compiler angle="radian" eulerseq="ZXy" usethread="false" autolimits="true"/>
        <option gravity="1 2 -9" timestep=".01" integrator="RK4" magnetic="1 0 0" iterations="9"/>
        <default><default class="c"><joint axis="1 1 0"/></default></default>
        <size nkey="0"/><statistic extent="9"/><visual><map force="2"/></visual>""",
    ),
    "geoms": _body(
        """<geom name="g" class="tube" type="cylinder" fromto="0 0 0 .3 0 .1" shellinertia="true" rgba="1 0
        0 1"/>
        <geom type="box" size=".1 .2 .3" mass="3" euler="5 6 7" user="2"/>
        <geom size=".2" pos="1 0 0" group="4"/>
        <inertial pos="0 0 1" mass="9" diaginertia="1 1 1"/>""",
        """<compiler inertiafromgeom="true" inertiagrouprange="0 3"/>
        <default><default class="tube"><geom size=".05" density="20"/></default></default>""",
    ),
    "bounds": _body(
        """<inertial pos="0 0 .2" mass=".1" diaginertia=".001 .02 .2"/><body name="b" pos="1 0 0">
        <joint stiffness="9" springref="9"/><geom size=".1"/></body>""",
        '<compiler boundmass=".5" boundinertia=".03" balanceinertia="true" settotalmass="3"/>',
    ),
    "meshes": _body(
        '<geom type="mesh" mesh="a" pos=".1 0 0"/><geom type="mesh" mesh="b"/>',
        f"""<compiler meshdir="meshes" assetdir="." strippath="true"/>
        <default><default class="big"><mesh scale="1 2 3"/></default></default>
        <asset><mesh name="a" class="big" file="old/part.obj" refpos=".1 0 0" refquat="1 2 3 4"
        inertia="shell"/>
        <mesh name="b" {_CORNERS} face="0 2 1  0 1 3  0 3 2  1 2 4  2 3 4  3 1 4"/></asset>""",
    ),
    "joints": mjcf(
        sections=_KEY.format(""),
        shoulder='stiffness="2 3 4" damping=".1 .2 .3" springref="40" ref="10" armature=".1"',
        elbow='springdamper=".3 .7" range="-90 90" limited="true" margin=".1" frictionloss="0" user="3"',
    ),
    "flags": _driven(
        '<position joint="elbow" ctrlrange="0 1"/>',
        "3",
        """<option><flag gravity="disable" spring="disable" damper="disable" clampctrl="disable"
        limit="disable"
        frictionloss="disable" equality="disable" energy="enable" warmstart="disable"/></option>
        <equality><joint joint1="elbow"/></equality>""",
        shoulder='stiffness="2" damping="1" range="30 40" frictionloss="1"',
    ),
    "nothing acts": _driven(
        '<motor joint="elbow" damping="1" armature=".1"/>',
        "3",
        '<option><flag constraint="disable" actuation="disable"/></option>',
        world=_LIFTED,
        shoulder=f'range="30 40" frictionloss="1" {_SUPPLIED}',
    ),
    "gravcomp by actuators": _driven(
        '<motor joint="elbow"/>', "2", world=_LIFTED, shoulder=_SUPPLIED, elbow=_SUPPLIED
    ),
    "gravcomp within the limit": _driven(
        '<motor joint="shoulder"/>',
        "9",
        '<option gravity="1 2 -9"/>',
        world=_LIFTED,
        shoulder='actuatorgravcomp="true" actuatorfrcrange="-20 20"',
        elbow=f'type="slide" {_SUPPLIED}',
    ),
    "gravcomp with no actuator": mjcf(_LIFTED, _KEY.format(""), elbow='actuatorgravcomp="true"'),
    "a force limit that excludes zero": mjcf(sections=_MOTOR, shoulder='actuatorfrcrange="1 2"'),
    "tendons": _driven(
        '<motor tendon="cord" gear="-3"/><position tendon="cord" gear="-3" kp="2" dampratio=".5"/>',
        "2 1",
        f"""<default><default class="t"><tendon damping=".3"/></default></default>
        <tendon><fixed name="cord" class="t" stiffness="4 1 2" springlength=".1 .2" armature=".2" range="-9 9"
        limited="true" margin=".1" frictionloss="0" actuatorfrcrange="-1 2" actuatorfrclimited="true"
        group="2">
        {_CORD}</fixed><spatial stiffness="40" damping="3" springlength=".2" width=".1">{_ROD}</spatial>
        </tendon>""",
    ),
    "a tendon on a limited joint": _driven(
        '<position tendon="cord" kp="3" dampratio="2"/><motor joint="elbow"/>',
        "2 1",
        f'<tendon><fixed name="cord" armature=".2">{_CORD}</fixed></tendon>',
        shoulder='actuatorfrcrange="-1 1"',
        elbow='actuatorfrcrange="-1 2"',
    ),
    "actuators": _driven(
        """<motor name="m" class="geared" jointinparent="elbow" armature=".02" damping=".1 .2 .3"
        ctrlrange="-1 1"
        ctrllimited="true" nsample="2" interp="linear" lengthrange="0 1" user="1"/>
        <velocity joint="shoulder" kv="3" forcerange="-1 2" forcelimited="true"/>
        <damper joint="elbow" kv="2" ctrlrange=".5 1"/><motor joint="shoulder" group="2" damping=".5"/>
        <general joint="shoulder" gaintype="affine" gainprm="1 2 3" biastype="affine" biasprm="1 -2 -.3"
        gear="2"/>""",
        "2 3 0 4 .5",
        """<option actuatorgroupdisable="2"/><default><default class="geared"><motor gear="3"/></default>
        </default>""",
    ),
    "servos": _driven(
        """<position class="s" joint="shoulder" kp="9" kv="2" gear="2"/><motor class="s" joint="shoulder"/>
        <position joint="elbow" kp="3" dampratio=".7" timeconst=".1" inheritrange="0"/>
        <general joint="shoulder" gainprm="4" biastype="affine" biasprm="0 -4" inheritrange=".8"/>
        <general joint="elbow" dyntype="filter" dynprm=".1" actearly="true" actlimited="true" actrange="-1
        1"/>
        <intvelocity joint="elbow" kp="2" kv=".3" actrange="-1 1" actlimited="true" inheritrange="0"/>
        <intvelocity joint="elbow" dampratio=".3" inheritrange="1"/>""",
        "",
        '<default><default class="s"><position inheritrange=".5"/></default></default>',
        shoulder='range="10 90"',
        elbow='range="-90 90"',
    ),
    "closures": mjcf(
        ARM + LOOSE + LOOSE.replace("load", "tray").replace("grip", "rim"),
        """<default><default class="off"><equality active="false"/></default></default>
        <equality><connect name="pin" body1="lower" body2="load" anchor=".4 .1 0"/>
        <weld body1="load" body2="tray" anchor=".1 0 0" relpose=".1 0 0 1 0 0 0" torquescale="0"/>
        <weld class="off" body1="upper"/></equality>""",
    ),
    "closures at sites": mjcf(
        """<body name="a"><freejoint name="free" group="1"/><geom size=".1" pos=".2 0 0"/>
        <site name="a1" class="s" size=".1"/><site name="a2" type="box" size=".1" fromto="0 0 0 0 1 1"/>
        </body>
        <body name="b"><freejoint/><geom size=".1" pos="0 0 .3"/>
        <site name="b2" pos="0 .5 .5" zaxis="0 -1 -1"/></body>
        <site name="w" pos="0 .2 0"/>""",
        """<default><default class="s"><site pos="0 .2 0"/></default></default>
        <equality><connect site1="a1" site2="w"/><weld site1="a2" site2="b2"/></equality>""",
    ),
    "couplings": mjcf(
        ARM + '<body name="c"><joint name="c" type="slide"/><geom size=".1"/></body>',
        f"""<tendon><fixed name="cord">{_CORD}</fixed><fixed name="lift"><joint joint="c" coef="3"/></fixed>
        </tendon>
        <equality><joint joint1="elbow" joint2="shoulder" polycoef="0 -1.5 2" active="true"/>
        <tendon tendon1="lift" tendon2="cord" polycoef="0 .5"/></equality>""",
    ),
}

_CONTACT = """contype="1" conaffinity="1" condim="3" priority="1" friction="1" solmix="1" solref=".02 1"
solimp=".9 .9" margin=".1" gap=".1" adhesion="1" surfacevel="1 0 0 0 0 0" """
_PAIR = """<pair name="touch" class="main" geom1="a" geom2="b" condim="3" friction="1" solref=".02 1"
solreffriction=".02 1" solimp=".9 .9" margin=".1" gap=".1" adhesion="1"/>"""
_SOFT = 'solreflimit=".1 1" solimplimit=".5 .5" solreffriction=".1 1" solimpfriction=".5 .5" springyield="1"'
_SOFT += ' range="-9 9" frictionloss="1" stiffness="1"'
_MOCAP = ARM + '<body name="target" mocap="true" pos="0 0 1"/>'
_FLUID = '<option density="1" viscosity="1" wind="1 0 0"/>'


def _touching(text):
    return text.replace('contact="disable"', 'contact="enable"')


def _keyed(values, world=ARM, sections=""):
    return mjcf(world, f"{sections}<keyframe><key {values}/></keyframe>")


# Each file, and words that its import must say.
LISTED = [
    (_touching(mjcf(ARM + f'<geom size="1" {_CONTACT}/>')), "contacts"),
    (_touching(mjcf(sections=f"<contact>{_PAIR}</contact>")), "touch"),
    (_body('<geom size=".1" fluidshape="ellipsoid" fluidcoef="1"/>', _FLUID), "fluid"),
    (_body('<geom type="hfield" hfield="h"/>'), "hfield is fitted to a mesh or generated"),
    (
        _body(
            '<geom mesh="part" fitscale="2"/>',
            '<compiler fitaabb="true"/><asset><mesh file="part.obj"/></asset>',
        ),
        "fitted to a mesh",
    ),
    *(
        (_body('<geom type="mesh" mesh="m"/>', f'<asset><mesh name="m" {mesh}/></asset>'), named)
        for mesh, named in [
            ('builtin="sphere" params="1"', "generated"),
            (f'{_CORNERS} maxhullvert="4"', "maxhullvert"),
        ]
    ),
    *(
        (text, named)
        for text in (mjcf(elbow=_SOFT), mjcf(sections=f"<tendon><fixed {_SOFT}>{_CORD}</fixed></tendon>"))
        for named in ("`solreflimit`", "`solimplimit`", "`solreffriction`", "`solimpfriction`", "yielding")
    ),
    *(
        (mjcf(sections='<equality><joint joint1="elbow" solref=".1 1" solimp=".5 .5"/></equality>'), named)
        for named in ("`solref`", "`solimp`")
    ),
    (mjcf(elbow='range="-1 1" margin="1"'), "`margin`"),
    (
        mjcf(ARM.replace("<body", '<body sleep="init"', 1), '<option><flag sleep="enable"/></option>'),
        "sleeping",
    ),
    (
        mjcf(
            sections=f'<tendon><spatial name="rope">{_ROD}<site site="elbow" capstan="1"/></spatial></tendon>'
        ),
        "friction and armature of spatial tendons: rope",
    ),
    (_driven('<motor name="late" joint="elbow" delay=".1" nsample="9"/>'), "delay of actuators: late"),
    (_driven('<position name="a" site="hand" refsite="elbow"/>'), "fixed tendon: a"),
    (
        _driven('<motor name="a" cranksite="hand" slidersite="elbow" cranklength="1"/>', "1"),
        "fixed tendon: a",
    ),
    (_driven('<general name="a" body="lower" forcerange="1 2"/>'), "fixed tendon: a"),
    (
        _driven('<position name="a" joint="elbow" timeconst="1" inheritrange="1"/>', elbow='range="-40 -9"'),
        ": a",
    ),
    (
        _driven(
            '<motor tendon="cord"/><motor tendon="cord" gear="2"/>',
            sections=f'<tendon><fixed name="cord" actuatorfrcrange="-1 1">{_CORD}</fixed></tendon>',
        ),
        "differ in gear",
    ),
    (
        mjcf(
            ARM + '<body><joint name="c"/><geom size=".1"/></body>',
            f'<tendon><fixed armature="1">{_CORD}<joint joint="c" coef="1"/></fixed></tendon>',
        ),
        "separate branches",
    ),
    (
        mjcf(
            _LIFTED,
            '<option><flag actuation="disable"/></option>',
            elbow='type="ball" actuatorgravcomp="true"',
        ),
        "`actuatorgravcomp` of ball joints",
    ),
    (
        mjcf(LOOSE, '<compiler alignfree="true"/><equality><weld body1="load"/></equality>'),
        "shift of anchors",
    ),
    (_keyed('act="1"'), "activations"),
    (_keyed('plastic="1"'), "plastic"),
    (_keyed('mpos="0 0 0"', _MOCAP), "mocap"),
    (_keyed('mquat="0 1 0 0"', _MOCAP), "mocap"),
    (_keyed('qvel="1"', LOOSE.replace("<freejoint", '<freejoint align="true"')), "aligned"),
    (_keyed('qvel="1"', LOOSE, '<compiler alignfree="true"/>'), "aligned"),
]
LEFT_OUT_ELEMENTS = [
    *(
        (_driven(f'<{tag} name="a" joint="elbow" ctrlrange="1 2"/>'), "fixed tendon: a")
        for tag in ("orientation", "pid", "cylinder", "muscle", "adhesion", "dcmotor", "plugin")
    ),
    *((mjcf(f'{ARM}<{tag} name="a"/>'), f"<{tag}> elements") for tag in ("flexcomp", "composite", "plugin")),
    *(
        (mjcf(sections=f'<equality><{tag} name="a"/></equality>'), "distances: a")
        for tag in ("flex", "flexstrain")
    ),
    *(
        (
            mjcf(sections=f'<tendon><spatial name="a" stiffness="1">{_ROD}<{tag}/></spatial></tendon>'),
            "linear: a",
        )
        for tag in ("geom", "pulley")
    ),
    (mjcf(sections='<deformable><flex name="cloth"/></deformable>'), "cloth"),
]
