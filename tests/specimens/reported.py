"""Small models for the tests of plots and reports."""

# 2 kg on an arm of 0.5 m at 10 rad/s: the bearing carries 100 N outwards, and the weight.
ROTOR = """
name: Rotor
gravity: [0, -9.81, 0]
parameters: {r: 0.5 m}
bodies:
  ground: {points: {O: [0, 0]}}
  arm:
    points: {O: [0, 0], tip: [r, 0]}
    mass: 2 kg
    com: tip
    shapes: [{link: [80 mm, 30 mm], from: O, to: tip, color: red}]
joints:
  O: {type: revolute, bodies: [ground, arm], axis: z}
drives:
  motor: {joint: O, speed: 10 rad/s}
measures:
  reach: range(arm.tip.x)
checks:
  height: {output: arm.tip.y, equals: 0.5*sin(10*t)}
"""

# Locks with the crank at 67.9757°, after 1.1864 s.
JAMMING = """
gravity: [0, -9.81, 0]
bodies:
  ground: {points: {O: [0, 0], C: [0.4, 0]}}
  crank: {points: {O: [0, 0], A: [0.3, 0]}}
  coupler: {points: {A: [0, 0], B: [0.2, 0]}, near: {A: [0.3, 0], B: [0.35, 0.2]}, mass: 1, com: B}
  rocker: {points: {C: [0, 0], B: [0.2, 0]}, near: {C: [0.4, 0], B: [0.35, 0.2]}}
joints:
  O: {type: revolute, bodies: [ground, crank], axis: z}
  A: {type: revolute, bodies: [crank, coupler], axis: z}
  B: {type: revolute, bodies: [coupler, rocker], axis: z}
  C: {type: revolute, bodies: [ground, rocker], axis: z}
drives:
  motor: {joint: O, speed: 1 rad/s}
measures:
  swing: range(C.position)
checks:
  crank: {output: O.position, equals: t}
"""


def write(folder, text):
    path = folder / "model.yaml"
    path.write_text(text, encoding="utf-8")
    return path
