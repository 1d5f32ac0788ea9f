"""Small models, and ways to look at pictures of them."""

import numpy as np
from PIL import Image

# A red ball on a blue arm, 1 m from the hinge, once round in 2 s.
WHIRLER = """
name: Whirler
parameters: {reach: 1 m, rate: 30 rpm}
bodies:
  ground:
    shapes: [{sphere: 0.1, color: lime}]
  arm:
    points: {tip: [reach, 0]}
    mass: 2 kg
    com: [reach, 0]
    shapes:
      - {cylinder: 0.03, from: [0, 0, 0], to: tip, color: blue}
      - {sphere: 0.12, at: tip, color: red}
joints:
  O: {type: revolute, bodies: [ground, arm], at: [0, 0, 0], axis: z}
drives:
  motor: {joint: O, speed: rate}
"""

# With these sizes it turns fully. With crank 300, coupler 200 and rocker 200 mm it locks at 67.9757°.
FOUR_BAR = """
name: Four-bar
gravity: [0, -9.81, 0]
parameters: {k: 1, crank: 100 mm, coupler: 350 mm, rocker: 300 mm}
bodies:
  ground: {points: {O: [0, 0], C: [k*400 mm, 0]}}
  input: {points: {O: [0, 0], A: [k*crank, 0]}, mass: 1 kg, com: [k*crank/2, 0]}
  rod: {points: {A: [0, 0], B: [k*coupler, 0]}, near: {A: [k*crank, 0], B: [k*330 mm, k*250 mm]}}
  output: {points: {C: [0, 0], B: [k*rocker, 0]}, near: {C: [k*400 mm, 0], B: [k*330 mm, k*250 mm]}}
joints:
  O: {type: revolute, bodies: [ground, input], axis: z}
  A: {type: revolute, bodies: [input, rod], axis: z}
  B: {type: revolute, bodies: [rod, output], axis: z}
  C: {type: revolute, bodies: [ground, output], axis: z}
drives:
  motor: {joint: O, speed: 90 deg/s}
"""
LOCKING = {"crank": "300 mm", "coupler": "200 mm", "rocker": "200 mm"}

# 2 kg on 200 N/m: 10 rad/s.
OSCILLATOR = """
name: Oscillator
bodies:
  ground: {points: {wall: [0, 0], slide: [0.5, 0]}}
  block: {points: {slide: [0, 0]}, mass: 2 kg, near: {slide: [0.5, 0]}}
joints:
  slide: {type: prismatic, bodies: [ground, block], axis: x}
forces:
  spring: {type: spring, bodies: [ground, block], at: [wall, slide], stiffness: 200 N/m, rest_length: 0.5 m}
initial:
  slide: {position: 0.1 m}
"""


def written(folder, text, name="model.yaml"):
    path = folder / name
    path.write_text(text, encoding="utf-8")
    return path


def pixels(picture):
    return np.asarray(
        (picture if isinstance(picture, Image.Image) else Image.open(picture)).convert("RGB"), int
    )


def centre_of(picture, channel):
    """Where the pixels of a pure red (0), green (1) or blue (2) are: x to the right, y up."""
    image = pixels(picture)
    others = np.delete(image, channel, axis=2).max(axis=2)
    rows, columns = np.nonzero((image[:, :, channel] > 100) & (others < 20))
    assert len(rows), "that colour is not in the picture"
    return np.array([columns.mean(), -rows.mean()])


def arm_angle(picture):
    """The whirler's, in degrees from 0 to 360."""
    x, y = centre_of(picture, 0) - centre_of(picture, 1)
    return np.degrees(np.arctan2(y, x)) % 360


def degrees_apart(one, other):
    return np.abs((np.subtract(one, other) + 180) % 360 - 180)
